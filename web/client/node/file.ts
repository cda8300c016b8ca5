import type { FileSource } from '../types.ts';

/** Not fs.openAsBlob, which on Node 20 gives the size of a file over 4 GiB modulo 2^32. */
export async function openFile(path: string): Promise<FileSource> {
  const { access, constants, open, stat } = process.getBuiltinModule('node:fs/promises');
  const { basename, resolve } = process.getBuiltinModule('node:path');
  const absolute = resolve(path);
  const chosen = await stat(path);
  if (!chosen.isFile()) throw new Error(`${path} is not a regular file.`);
  await access(path, constants.R_OK);
  return {
    name: basename(path),
    size: chosen.size,
    lastModified: chosen.mtimeMs,
    async read(offset, length): Promise<Uint8Array> {
      const file = await open(absolute);
      try {
        const bytes = Buffer.allocUnsafe(length);
        let filled = 0;
        for (let more = true; more && filled < length; ) {
          const { bytesRead } = await file.read(bytes, filled, length - filled, offset + filled);
          filled += bytesRead;
          more = bytesRead > 0;
        }
        // After the read, so that a write during it is seen.
        const { size, mtimeMs } = await file.stat();
        if (size !== chosen.size || mtimeMs !== chosen.mtimeMs) throw new Error('it was modified');
        return bytes.subarray(0, filled);
      } finally {
        await file.close();
      }
    },
  };
}
