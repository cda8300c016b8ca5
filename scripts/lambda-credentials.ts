import { fromEnv } from '@aws-sdk/credential-provider-env';

type Provider = ReturnType<typeof fromEnv>;

/**
 * Stands in for the SDK's credential chain in the handlers' bundles. Lambda always puts the role's keys in the
 * environment, and the rest of the chain (profiles, SSO, STS) weighs 100 KB. Like the chain, it reads them once.
 */
export function defaultProvider(): Provider {
  let keys: ReturnType<Provider> | undefined;
  return () => {
    keys ??= fromEnv()();
    return keys;
  };
}
