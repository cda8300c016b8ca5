import { createCRC64 } from 'hash-wasm';
import { CRC64_NVME } from '../../web/client/hash/polynomial.ts';
import type { DownloadFlags } from '../commands/download.ts';
import { connect } from '../connect/api.ts';
import { barLine, pace } from '../terminal/bar.ts';
import { showLive } from '../terminal/live.ts';
import { destinationAt } from './destination.ts';
import { readThrough } from './read-through.ts';

export async function download(id: string, flags: DownloadFlags): Promise<void> {
  const save = await destinationAt(flags.out);
  const client = await connect(flags);
  const { name, size = 0, checksum } = await client.get(id);

  const startedAt = performance.now();
  let done = 0;
  const live = showLive((columns) => {
    const detail = pace((done * 1000) / (performance.now() - startedAt), size - done);
    return [barLine({ done, total: size, detail, label: name }, columns)];
  });

  async function* checked(): AsyncGenerator<Uint8Array> {
    const crc = await createCRC64(CRC64_NVME);
    for await (const chunk of readThrough(client, id, size)) {
      done += chunk.length;
      crc.update(chunk);
      yield chunk;
    }
    const received = Buffer.from(crc.digest('binary')).toString('base64');
    if (done !== size || received !== (checksum ?? received)) {
      throw new Error(`The bytes that arrived are not those that were accepted as ${name}. Try again.`);
    }
  }
  await save(checked()).finally(live.stop);
}
