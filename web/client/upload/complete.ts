import type { PartsAnswer, UploadInfo } from '../../../core/wire/answers.ts';
import { abortable, ignore } from '../abort.ts';
import { uploadPath } from '../api.ts';
import type { Job } from './job.ts';
import type { Opened } from './open.ts';

/** In a browser, the request may be waiting behind other files' parts. A call to the API never is. */
const DIRECT_TIMEOUT_MS = 2000;

/** The upload can do without this call, so it must not use up the patience that all calls share. */
const PREPARE_TIMEOUT_MS = 10_000;

/** Gives the API the checksum while parts are still going, in return for a request that completes the upload. */
export function prepareCompletion({ queue, meter }: Job, opened: Opened, checksum: string | undefined): void {
  if (!checksum || meter.parts.every((part) => part === 'stored')) return;
  const request = { body: { checksum }, signal: AbortSignal.timeout(PREPARE_TIMEOUT_MS) };
  queue.api.call<PartsAnswer>(uploadPath(opened.id, '/parts'), request).then((answer) => {
    opened.completion = answer.completion;
  }, ignore);
}

/** Returns nothing if the store itself did it, which saves the API's calls in a row. */
export async function complete(
  { queue, body, onTrouble }: Job,
  opened: Opened,
  checksum: string | undefined,
  signal: AbortSignal,
): Promise<UploadInfo | undefined> {
  if (!queue.store.hasQueue && (await abortable(completeDirectly(opened).catch(ignore), signal)))
    return undefined;
  return queue.api.call(uploadPath(opened.id, '/complete'), {
    body: { checksum, size: body.size },
    signal,
    onTrouble,
  });
}

async function completeDirectly({ completion, etags }: Opened): Promise<boolean | undefined> {
  if (!completion) return undefined;
  let number = 0;
  const response = await fetch(completion.url, {
    method: 'POST',
    // As plain text, it needs no preflight. A missing ETag makes the store refuse it.
    body: completion.body.replace(/{etag}/g, () => etags[++number] as string),
    signal: AbortSignal.timeout(DIRECT_TIMEOUT_MS),
  });
  // S3 can answer 200 and then report an error.
  return (await response.text()).includes('UploadResult');
}
