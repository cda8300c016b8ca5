import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { appendFile } from 'node:fs/promises';
import { join } from 'node:path';
import { writeVideo } from '../../support/samples.ts';

export interface DiskFile {
  readonly path: string;
  readonly digest: string;
}

export async function digestOf(bytes: AsyncIterable<Uint8Array>): Promise<string> {
  const hash = createHash('sha256');
  for await (const chunk of bytes) hash.update(chunk);
  return hash.digest('hex');
}

/** Videos of noise, each ending in its own number so that no two are alike. */
export async function writeFiles(folder: string, count: number, size: number): Promise<DiskFile[]> {
  const files: DiskFile[] = [];
  for (let index = 0; index < count; index++) {
    const number = String(index).padStart(4, '0');
    const path = join(folder, `clip-${number}.mp4`);
    await writeVideo(path, size - number.length);
    // Flushed, so that the disk is not still busy with it during the first run.
    await appendFile(path, number, { flush: size > 1e6 });
    files.push({ path, digest: await digestOf(createReadStream(path)) });
  }
  return files;
}
