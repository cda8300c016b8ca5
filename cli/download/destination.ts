import { randomUUID } from 'node:crypto';
import { createWriteStream, rmSync } from 'node:fs';
import { access, chmod, constants, realpath, rename, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { causeOf, codeOf, explain } from '../errors.ts';
import { interruption } from '../signals.ts';
import { hasReader } from '../terminal/output.ts';

type Save = (chunks: AsyncIterable<Uint8Array>) => Promise<void>;

/** Fails before anything is downloaded if `out` cannot be written. */
export async function destinationAt(out: string): Promise<Save> {
  if (out === '-') {
    if (process.stdout.isTTY)
      throw new Error("A file's bytes could act on the terminal. Pipe them, or give --out FILE.");
    return toStandardOutput;
  }
  const existing = await stat(out).catch(() => undefined);
  if (existing?.isDirectory() || /[/\\]$/.test(out))
    throw new Error(`${out} is a folder; --out must name a file.`);
  const failed = (error: unknown): void => {
    if (codeOf(error) === 'EPIPE') return;
    throw Object(error).syscall ? new Error(`Could not write ${out}: ${causeOf(error)}.`) : error;
  };
  // A device or a pipe must be written to, never replaced.
  if (existing && !existing.isFile())
    return (chunks) => pipeline(chunks, createWriteStream(out)).catch(failed);

  const path = existing ? await realpath(out) : out;
  await access(existing ? path : dirname(path), constants.W_OK).catch(explain(`Could not write ${out}`));
  return (chunks) => replace(path, chunks, existing && existing.mode & 0o777).catch(failed);
}

async function toStandardOutput(chunks: AsyncIterable<Uint8Array>): Promise<void> {
  await pipeline(chunks, process.stdout, { end: false }).catch((error) => {
    if (hasReader()) throw error;
  });
}

/** The draft lies beside the file, because only there can it be renamed into place in one step. */
async function replace(
  path: string,
  chunks: AsyncIterable<Uint8Array>,
  mode: number | undefined,
): Promise<void> {
  const draft = join(dirname(path), `.airlock-${randomUUID()}.part`);
  process.once('exit', () => rmSync(draft, { force: true }));
  void interruption().then(process.exit);
  await pipeline(chunks, createWriteStream(draft, { flags: 'wx', mode, flush: true }));
  if (mode !== undefined) await chmod(draft, mode);
  await rename(draft, path);
}
