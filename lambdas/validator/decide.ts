import { narrow } from '../../core/admission.ts';
import { SECOND } from '../../core/durations.ts';
import { type JudgedFile, type Promotion, type UploadRecord, withState } from '../../core/record.ts';
import type { Reason } from '../../core/status.ts';
import { printable } from '../../core/text.ts';
import { judge } from '../judge/index.ts';
import type { Deadline } from '../runtime.ts';
import type { ValidatorServices } from '../services.ts';
import type { StoredObject } from '../storage/bucket.ts';
import { refOf } from '../storage/keys.ts';

/** Left after an inspector that hangs, to hand the message back rather than be killed with it. */
const TIME_TO_GIVE_UP = 10 * SECOND;

export interface Decision {
  readonly record: UploadRecord;
  /** Absent if the upload was settled or cancelled meanwhile. */
  readonly promotion?: Promotion;
}

/** Works out the verdict on an object. Nothing is final until the file is copied and the record says so. */
export async function decide(
  services: ValidatorServices,
  found: UploadRecord,
  object: StoredObject,
  deadline: Deadline,
): Promise<Decision> {
  const { incoming, inspectors, settings, runtime } = services;
  // Inspectors can be slow or down, and the owner should see that the bytes have arrived.
  const record = inspectors.any ? await markValidating(services, found) : found;
  if (inspectors.any && record.state.status !== 'validating') return { record };

  const { size, etag, checksum } = object;
  const read = (offset: number, length: number): Promise<Uint8Array> =>
    incoming.read(refOf(record), etag, offset, length);
  const { detected, reason: fault } = await judge(
    { name: record.name, size, read },
    narrow(settings, record.limits),
  );
  const verified = checksum !== undefined && checksum === record.checksum;
  const file = { copy: runtime.nonce(), size, checksum, verified, detected };

  const reason = damageOf(record, object) ?? fault ?? (await inspect(services, record, file, etag, deadline));
  const verdict = reason
    ? ({ status: 'quarantined', file, reason } as const)
    : ({ status: 'accepted', file } as const);
  return { record, promotion: { verdict, etag } };
}

function markValidating({ records }: ValidatorServices, record: UploadRecord): Promise<UploadRecord> {
  return records.update(record, (latest) =>
    latest.state.status === 'uploading' ? withState(latest, { status: 'validating' }) : undefined,
  );
}

function damageOf(record: UploadRecord, object: StoredObject): Reason | undefined {
  const name = printable(record.name);
  if (object.size !== record.size) {
    return {
      code: 'size-mismatch',
      message: `${name} arrived with ${object.size} bytes, not ${record.size}. Upload it again.`,
    };
  }
  if (record.checksum && object.checksum && record.checksum !== object.checksum) {
    return {
      code: 'checksum-mismatch',
      message: `${name} changed while it was being sent, or was damaged on the way. Upload it again.`,
    };
  }
  return undefined;
}

async function inspect(
  { inspectors, signer }: ValidatorServices,
  record: UploadRecord,
  { size, detected: { format, contentType } }: JudgedFile,
  etag: string,
  deadline: Deadline,
): Promise<Reason | undefined> {
  if (!inspectors.any) return undefined;
  const { id, owner, name, metadata } = record;
  const access = await signer.pinnedRead(refOf(record), etag);
  const signal = AbortSignal.timeout(
    Math.max(0, Math.floor(deadline.getRemainingTimeInMillis() - TIME_TO_GIVE_UP)),
  );
  return inspectors.inspect(
    { version: 1, id, owner, name, size, format, contentType, metadata, ...access },
    signal,
  );
}
