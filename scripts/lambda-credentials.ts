// Stands in for the SDK's credential chain in the handlers' bundles. Lambda always puts the role's keys
// in the environment, and the rest of the chain (profiles, SSO, STS) weighs 100 KB.
export { fromEnv as defaultProvider } from '@aws-sdk/credential-provider-env';
