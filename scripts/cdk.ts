import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

/** Dummy credentials and one endpoint, so that nothing run with this environment can reach a real account. */
export function emulatorEnvironment(endpoint: string): NodeJS.ProcessEnv {
  const others = Object.entries(process.env).filter(([name]) => !name.startsWith('AWS_'));
  return {
    ...Object.fromEntries(others),
    AWS_ACCESS_KEY_ID: 'test',
    AWS_SECRET_ACCESS_KEY: 'test',
    AWS_REGION: 'us-east-1',
    AWS_ENDPOINT_URL: endpoint,
    AWS_ENDPOINT_URL_S3: endpoint,
    AWS_EC2_METADATA_DISABLED: 'true',
    AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true',
    CDK_DISABLE_CLI_TELEMETRY: 'true',
    CDK_DISABLE_VERSION_CHECK: 'true',
  };
}

/** Where nothing listens. */
export const NOWHERE = 'http://127.0.0.1:9';

/** Runs the CDK's command on an app of this repository, as already built, and gives all that it printed. */
export async function cdk(
  args: readonly string[],
  endpoint: string = NOWHERE,
  app: string = 'infra/app.ts',
): Promise<string> {
  const common = ['--app', `node --import tsx ${app}`, '--no-notices', '--no-color'];
  const { stdout, stderr } = await promisify(execFile)(
    process.execPath,
    ['node_modules/aws-cdk/bin/cdk', ...args, ...common],
    { env: emulatorEnvironment(endpoint) },
  );
  return stderr + stdout;
}
