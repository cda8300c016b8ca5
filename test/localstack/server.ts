import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, openSync, rmSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { installPythonTools } from '../../scripts/python-tools.ts';

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

function settings(address: string, folder: string) {
  return {
    PATH: process.env.PATH,
    HOME: folder,
    TMPDIR: folder,
    FILESYSTEM_ROOT: folder,
    OVERRIDE_IN_DOCKER: '0',
    // The default server binds every interface, whatever it is told.
    GATEWAY_SERVER: 'hypercorn',
    GATEWAY_LISTEN: address,
    LOCALSTACK_HOST: address,
    SQS_ENDPOINT_STRATEGY: 'path',
    S3_SKIP_SIGNATURE_VALIDATION: '0',

    PYTHONPATH: resolve('test/localstack/executor'),
    PYTHONPYCACHEPREFIX: resolve('.cache/pycache'),
    LAMBDA_RUNTIME_EXECUTOR: 'node',
    LAMBDA_NODE: process.execPath,

    // These keep it off the network.
    DNS_ADDRESS: '0',
    DISABLE_EVENTS: '1',
    SKIP_SSL_CERT_DOWNLOAD: '1',
    API_ENDPOINT: 'http://127.0.0.1:9',
    ANALYTICS_API: 'http://127.0.0.1:9',
    DOCKER_HOST: `unix://${join(folder, 'no-docker.sock')}`,
    AWS_EC2_METADATA_DISABLED: 'true',
  };
}

const isUp = (endpoint: string) =>
  fetch(`${endpoint}/_localstack/health`).then(
    (response) => response.ok,
    () => false,
  );

/** Installs LocalStack if need be, and starts it empty, on loopback, without Docker. */
export async function startLocalStack(port?: number) {
  const bin = installPythonTools('localstack', 'test/localstack/requirements.txt');
  const address = `127.0.0.1:${port ?? (await freePort())}`;
  const endpoint = `http://${address}`;
  if (await isUp(endpoint)) throw new Error(`LocalStack is already running at ${endpoint}.`);

  const folder = mkdtempSync(join(tmpdir(), 'airlock-localstack-'));
  const logFile = resolve('.cache', port ? `localstack-${port}.log` : 'localstack.log');
  const log = openSync(logFile, 'w');
  const server = spawn(join(bin, 'python'), ['-m', 'localstack.runtime.main'], {
    env: settings(address, folder),
    stdio: ['ignore', log, log],
  });
  const exited = once(server, 'exit');

  async function stop() {
    server.kill('SIGKILL');
    await exited;
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  }

  const deadline = Date.now() + 180_000;
  while (!(await isUp(endpoint))) {
    if (server.exitCode !== null || Date.now() > deadline) {
      await stop();
      throw new Error(`LocalStack did not start. See ${logFile}.`);
    }
    await setTimeout(250);
  }
  return { endpoint, logFile, stop };
}
