import { MAX_FORM_SIZE } from '../../../core/plan.ts';
import type { Completion, Signed, UploadInfo } from '../../../core/wire/answers.ts';
import { abortable } from '../abort.ts';
import { uploadPath } from '../api.ts';
import { AirlockError, hasCode } from '../errors.ts';
import { toBase64 } from '../hash/checksum.ts';
import type { ResumeState } from '../resume/states.ts';
import type { StoreResponse } from '../transport/transport.ts';
import type { Job } from './job.ts';
import { Targets } from './targets.ts';

/** An upload that exists on the server. */
export interface Opened {
  readonly id: string;
  readonly partSize: number;
  readonly isForm: boolean;
  /** Present if an earlier page or process began it. */
  readonly resumed?: ResumeState;
  /** Whether the server has all that it needs for a verdict. */
  handedOver: boolean;
  readonly targets: Targets;
  /** Of the parts that this client sent, by number. */
  readonly etags: StoreResponse['etag'][];
  completion?: Completion;
}

/** The API said no to this file, before any bytes moved. */
export class Refusal extends AirlockError {}

export async function createUpload(job: Job, signal: AbortSignal): Promise<Opened> {
  const { queue, body, name, type, metadata, onTrouble } = job;
  // Reading a stream's head also tells whether it is so short that it has ended.
  const head = fitsForm(body.size) ? undefined : await abortable(body.readHead(), signal);
  const { size } = body;
  const isForm = fitsForm(size);
  if (isForm) await body.part(1, MAX_FORM_SIZE);
  const evidence = isForm ? { checksum: await body.checksum(signal) } : { head: head && toBase64(head) };
  signal.throwIfAborted();
  const answer = await queue.creates.submit(
    { name, size, type, metadata, ...evidence },
    { signal, onTrouble },
  );
  if ('error' in answer) throw new Refusal(answer.error.code, answer.error.message);
  return opened(job, answer, isForm);
}

/** Nothing if the upload is gone, or is not this one after all. */
export async function resumeUpload(
  job: Job,
  state: ResumeState,
  signal: AbortSignal,
): Promise<Opened | undefined> {
  const { queue, body, metadata = {}, onTrouble } = job;
  try {
    const info = await queue.api.call<UploadInfo>(uploadPath(state.id), { signal, onTrouble });
    const isSame =
      info.size === body.size &&
      Object.keys({ ...info.metadata, ...metadata }).every((key) => info.metadata[key] === metadata[key]);
    if (!isSame || info.status === 'cancelled' || info.status === 'expired') return undefined;
    // The server may have been told a checksum that was never saved here.
    return { ...opened(job, info, false), resumed: { ...state, checksum: info.checksum ?? state.checksum } };
  } catch (error) {
    if (hasCode(error, 'not-found')) return undefined;
    throw error;
  }
}

export function fitsForm(size: number | undefined): boolean {
  return size !== undefined && size <= MAX_FORM_SIZE;
}

function opened({ meter }: Job, info: UploadInfo & Partial<Signed>, isForm: boolean): Opened {
  const { id, status, partSize = MAX_FORM_SIZE, storedParts } = info;
  meter.plan(partSize, storedParts);
  return { id, partSize, isForm, handedOver: status !== 'uploading', targets: new Targets(info), etags: [] };
}
