import { abortAfter, ignore, withController } from './abort.ts';
import { FIRST_CONTACT_PATIENCE_SECONDS } from './api.ts';
import { AirlockError, describe, isTransientStatus, TransientError } from './errors.ts';
import { Retrier } from './retry.ts';
import type { ClientOptions, DownloadOptions } from './types.ts';

/** Streams a file, and after a broken connection carries on from the last byte, with a new URL. */
export async function openDownload(
  signUrl: () => Promise<string>,
  { range: { start, end } = { start: 0 }, signal }: DownloadOptions,
  { patienceSeconds, stallSeconds }: Required<ClientOptions>,
): Promise<ReadableStream<Uint8Array>> {
  if (![start, end ?? start].every(Number.isSafeInteger) || start < 0 || (end ?? Infinity) <= start) {
    throw new RangeError('A range needs whole numbers, with 0 <= start < end.');
  }
  const retrier = new Retrier(FIRST_CONTACT_PATIENCE_SECONDS);
  let offset = start;
  let connection = new AbortController();
  let reader: ReadableStreamDefaultReader<Uint8Array> | undefined;
  let isCancelled = false;

  function watched<T>(work: Promise<T>): Promise<T> {
    return withController(signal, ({ signal: own }) => {
      own.onabort = () => connection.abort();
      return abortAfter(2 * stallSeconds, connection, work);
    }).catch((error) => {
      reader = undefined;
      if (isCancelled) throw error;
      throw new TransientError('store-unreachable', `Could not download from the store: ${describe(error)}`);
    });
  }

  async function connect(): Promise<ReadableStreamDefaultReader<Uint8Array>> {
    const url = await signUrl();
    const isPartial = offset > 0 || end !== undefined;
    const headers = isPartial ? { range: `bytes=${offset}-${end ? end - 1 : ''}` } : undefined;
    connection = new AbortController();
    const { status, body } = await watched(fetch(url, { headers, signal: connection.signal }));
    retrier.patienceSeconds = patienceSeconds;
    if (body && status === (isPartial ? 206 : 200)) return body.getReader();
    connection.abort();
    if (status === 416)
      throw new AirlockError('invalid-range', `The file ends before byte ${offset}.`, status);
    const message = `The store answered HTTP ${status}.`;
    throw isTransientStatus(status)
      ? new TransientError('store-unavailable', message, status)
      : new AirlockError('store-refused', message, status);
  }

  reader = await retrier.run(connect, { signal });
  return new ReadableStream({
    async pull(stream): Promise<void> {
      const next = async (): Promise<Uint8Array | undefined> => {
        reader ??= await connect();
        return (await watched(reader.read())).value;
      };
      const bytes = await retrier.run(next, { signal }).catch((error) => {
        connection.abort();
        throw error;
      });
      if (!bytes) return stream.close();
      offset += bytes.length;
      stream.enqueue(bytes);
    },
    cancel(): void {
      isCancelled = true;
      reader?.cancel().catch(ignore);
    },
  });
}
