import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { basename } from 'node:path';
import pMap from 'p-map';
import type { Reason } from '../../core/status.ts';
import { openFile, type UploadSource } from '../../web/client/index.ts';
import { Gate } from '../../web/client/queue/gate.ts';
import { causeOf, codeOf } from '../errors.ts';

export const STANDARD_INPUT = '-';

/** A read holds a descriptor, and the client works on up to 150 files at once. */
const reads = new Gate(16);

type Content = { readonly source: UploadSource; readonly size?: number } | { readonly problem: Reason };

/** One argument of the command: something to send, or the reason why there is nothing. */
export type Input = { readonly path: string; readonly name: string } & Content;

export function openInputs(paths: readonly string[], name: string | undefined): Promise<Input[]> {
  const nameOf = (path: string): string =>
    (path === STANDARD_INPUT || paths.length === 1 ? name : undefined) ?? (basename(path) || path);
  return pMap(paths, async (path) => ({ path, name: nameOf(path), ...(await open(path)) }), {
    concurrency: 16,
  });
}

async function open(path: string): Promise<Content> {
  if (path === STANDARD_INPUT) return { source: process.stdin };
  try {
    const stats = await stat(path);
    if (stats.isDirectory()) {
      const message = `${path} is a folder. Name the files in it, as in ${path.replace(/\/?$/, '/*')}`;
      return { problem: { code: 'is-directory', message } };
    }
    if (!stats.isFile()) return { source: readPipe(path) };
    const file = await openFile(path);
    const read: typeof file.read = (offset, length) => reads.run(() => file.read(offset, length));
    return { source: { ...file, read }, size: file.size };
  } catch (error) {
    const code = codeOf(error) === 'ENOENT' ? 'file-not-found' : 'file-unreadable';
    return { problem: { code, message: `${path} cannot be read: ${causeOf(error)}.` } };
  }
}

/** For a named pipe or a shell's `<(command)`. It is opened only when its bytes are asked for. */
async function* readPipe(path: string): AsyncGenerator<Uint8Array> {
  yield* createReadStream(path);
}
