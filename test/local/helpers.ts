import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { S3 } from '@aws-sdk/client-s3';
import { onTestFinished } from 'vitest';
import { apiAt } from '../support/api.ts';
import { startTestPipeline } from '../support/pipeline.ts';

// Whatever these helpers start or make lasts until the end of the test that called them.

export function tempFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'airlock-local-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  return folder;
}

export function blobsIn(dataDir: string) {
  return readdirSync(join(dataDir, 'blobs'));
}

export function s3Of({ aws }) {
  const s3 = new S3({ ...aws, forcePathStyle: true, requestChecksumCalculation: 'WHEN_REQUIRED' });
  onTestFinished(() => s3.destroy());
  return s3;
}

/** A pipeline in this process, with the API as the development ticket's owner sees it. */
export async function running(options = {}) {
  const pipeline = await startTestPipeline(options);
  onTestFinished(pipeline.close);
  return { ...pipeline, api: apiAt(pipeline.url, await pipeline.ticket('dev')) };
}

/** A pipeline in a process of its own, to be killed or given less room. `child.ts` reads the options. */
export async function spawned(options, { maxFileBlocks = 0 } = {}) {
  const node = [
    process.execPath,
    '--import',
    'tsx',
    fileURLToPath(new URL('child.ts', import.meta.url)),
    JSON.stringify(options),
  ];
  const [command, ...args] = maxFileBlocks
    ? ['sh', '-c', `ulimit -f ${maxFileBlocks}; exec "$@"`, 'sh', ...node]
    : node;
  const child = spawn(command, args, { stdio: ['pipe', 'pipe', 'inherit'] });
  const exited = once(child, 'exit');
  const kill = async () => {
    child.kill('SIGKILL');
    await exited;
  };
  onTestFinished(kill);
  const { value } = await createInterface(child.stdout)[Symbol.asyncIterator]().next();
  const { url, aws, token } = JSON.parse(value);
  return { url, aws, kill, exited, pid: child.pid, api: apiAt(url, token) };
}

export async function serve(handler, port = 0) {
  const server = createServer(handler).listen(port, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const bound = server.address().port;
  return { port: bound, url: `http://127.0.0.1:${bound}` };
}

/** Unlike `fetch`, this sends any Host header and any path as it is given. */
export async function rawGet(origin: string, path: string, headers = {}) {
  const [response] = await once(request(origin, { path, headers, agent: false }).end(), 'response');
  return { status: response.statusCode, headers: response.headers, body: await text(response) };
}

/** Declares the whole body, and sends only its first `sent` bytes. */
export function sendPartly(url: string, method: string, body: Uint8Array, sent: number, headers = {}) {
  const sending = request(url, {
    method,
    agent: false,
    headers: { ...headers, 'content-length': body.length },
  });
  sending.on('error', () => {}).write(body.subarray(0, sent));
  onTestFinished(() => void sending.destroy());
  return sending;
}
