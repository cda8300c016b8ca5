import { setTimeout as sleep } from 'node:timers/promises';
import { MINUTE, SECOND } from '../../core/durations.ts';
import { isTransientStatus } from '../../web/client/errors.ts';
import { type AirlockClient, AirlockError } from '../../web/client/index.ts';
import { causeOf } from '../errors.ts';

const STALL = 30 * SECOND;
const PATIENCE = 5 * MINUTE;

/** An accepted file's bytes. After a broken or silent connection, it carries on from the last one. */
export async function* readThrough(
  client: AirlockClient,
  id: string,
  size: number,
): AsyncGenerator<Uint8Array> {
  let offset = 0;
  let failingSince: number | undefined;
  do {
    try {
      for await (const chunk of readFrom(client, id, offset)) {
        offset += chunk.length;
        failingSince = undefined;
        yield chunk;
      }
      return;
    } catch (error) {
      if (error instanceof AirlockError && (offset === 0 || !isTransientStatus(error.status ?? 503)))
        throw error;
      failingSince ??= Date.now();
      if (Date.now() - failingSince > PATIENCE) throw new Error(`The download broke off: ${causeOf(error)}.`);
      await sleep(SECOND);
    }
  } while (offset < size);
}

async function* readFrom(client: AirlockClient, id: string, start: number): AsyncGenerator<Uint8Array> {
  const connection = new AbortController();
  // Only waits for the store are timed, so that a slow reader is not taken for a dead connection.
  function watched<Result>(work: Promise<Result>): Promise<Result> {
    const timer = setTimeout(() => connection.abort(new Error('the store went silent')), STALL);
    return work.finally(() => clearTimeout(timer));
  }
  try {
    const range = start > 0 ? { start } : undefined;
    const reader = (await watched(client.download(id, { range, signal: connection.signal }))).getReader();
    for (let next = await watched(reader.read()); !next.done; next = await watched(reader.read()))
      yield next.value;
  } finally {
    connection.abort();
  }
}
