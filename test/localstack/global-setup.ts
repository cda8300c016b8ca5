import { randomBytes } from 'node:crypto';
import { cdk, emulatorEnvironment } from '../../scripts/cdk.ts';
import { startLocalStack } from './server.ts';
import { deploy } from './stack.ts';

/** Starts LocalStack unless one is named, bootstraps it, and deploys a new stack for the suites to use. */
export default async function setup() {
  const running = process.env.LOCALSTACK_ENDPOINT;
  const { endpoint, stop } = running ? { endpoint: new URL(running).origin } : await startLocalStack();

  const environment = emulatorEnvironment(endpoint);
  for (const name of Object.keys(process.env)) if (!(name in environment)) delete process.env[name];
  Object.assign(process.env, environment, {
    LOCALSTACK_ENDPOINT: endpoint,
    AIRLOCK_TEST_STACK: `Test${randomBytes(3).toString('hex')}`,
  });

  try {
    console.log(`Bootstrapping ${endpoint} and deploying ${process.env.AIRLOCK_TEST_STACK}`);
    await cdk(['bootstrap', 'aws://000000000000/us-east-1'], endpoint);
    console.log((await deploy()).replace(/^.*?(?=Outputs:)/s, ''));
  } catch (error) {
    await stop?.();
    throw error;
  }
  return stop;
}
