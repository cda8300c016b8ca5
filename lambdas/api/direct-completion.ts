import { DAY } from '../../core/durations.ts';
import { countParts } from '../../core/plan.ts';
import { type UploadRecord, withState } from '../../core/record.ts';
import type { Completion } from '../../core/wire/answers.ts';
import type { ApiServices } from '../services.ts';
import { refOf } from '../storage/keys.ts';

/** No lifecycle rule can abort a multipart upload that is younger than this. */
const SAFE_FROM_LIFECYCLE = DAY;

/** A longer upload gains nothing that anyone would notice, and S3 may take minutes to join it. */
const MAX_DIRECT_PARTS = 100;

function plannedParts({ size, multipart }: UploadRecord): number {
  return size && multipart && !multipart.streamed ? countParts(size, multipart.partSize) : Infinity;
}

function qualifies({ runtime }: ApiServices, record: UploadRecord, maxAge: number): boolean {
  const age = runtime.now() - Date.parse(record.createdAt);
  // The checksum must be on record before there is an object to judge.
  return age < maxAge && record.checksum !== undefined && plannedParts(record) <= MAX_DIRECT_PARTS;
}

/** Lets the client have S3 join the parts. The validator quarantines an object that is not the agreed one. */
export async function signCompletion(
  services: ApiServices,
  record: UploadRecord,
): Promise<Completion | undefined> {
  // Half, so that `noticeCompletion` still recognises what is done with it.
  if (!record.multipart || !qualifies(services, record, SAFE_FROM_LIFECYCLE / 2)) return undefined;
  return services.signer.completion(refOf(record), record.multipart.uploadId, plannedParts(record));
}

/**
 * The latest record of an upload whose parts S3 no longer knows. We write the record before we complete
 * or abort. So if it still says `uploading`, either the client or the lifecycle rule has ended the upload.
 */
export async function noticeCompletion(services: ApiServices, found: UploadRecord): Promise<UploadRecord> {
  const { records } = services;
  return records.update((await records.get(refOf(found))) ?? found, (latest) =>
    latest.state.status === 'uploading' && qualifies(services, latest, SAFE_FROM_LIFECYCLE)
      ? withState(latest, { status: 'validating' })
      : undefined,
  );
}
