import { FIRST_CONTACT_PATIENCE_SECONDS } from './api.ts';
import { AirlockError, describe, isTransientStatus, TransientError } from './errors.ts';
import { Retrier } from './retry.ts';
import type { DownloadOptions } from './types.ts';

export function openDownload(
  url: string,
  { range, signal }: DownloadOptions,
): Promise<ReadableStream<Uint8Array>> {
  const headers = range && { range: `bytes=${range.start}-${range.end === undefined ? '' : range.end - 1}` };
  const attempt = async (): Promise<ReadableStream<Uint8Array>> => {
    const { status, body } = await fetch(url, { headers, signal }).catch((error) => {
      throw new TransientError('store-unreachable', `Could not reach the store: ${describe(error)}`);
    });
    if (body && status === (range ? 206 : 200)) return body;
    await body?.cancel();
    // S3 answers a range that makes no sense with the whole file.
    if (status === 416 || status === 200)
      throw new AirlockError('invalid-range', 'The file has no such range.');
    const Failure = isTransientStatus(status) ? TransientError : AirlockError;
    throw new Failure('store-refused', `The store answered HTTP ${status}.`, status);
  };
  return new Retrier(FIRST_CONTACT_PATIENCE_SECONDS).run(attempt, { signal });
}
