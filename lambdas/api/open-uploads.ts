import { narrow } from '../../core/admission.ts';
import { ApiError } from '../../core/errors.ts';
import { MAX_FORM_SIZE, partSizeFor, streamPartSizeFor } from '../../core/plan.ts';
import type { UploadRecord } from '../../core/record.ts';
import { REPLAY_WINDOW } from '../../core/retention.ts';
import type { NewFile } from '../../core/wire/requests.ts';
import { timestamp } from '../runtime.ts';
import type { ApiServices } from '../services.ts';
import { type Batch, refAt } from '../storage/batches.ts';
import { digest, type UploadRef } from '../storage/keys.ts';
import { allowanceExceeded, chargeFiles } from './allowance.ts';
import type { Caller } from './auth/authenticate.ts';

export interface Opening {
  readonly caller: Caller;
  readonly idempotencyKey: string;
  readonly files: readonly NewFile[];
  /** For each file, why it is refused, if it is. */
  readonly refusals: readonly (ApiError | undefined)[];
}

export function goesInParts({ size }: NewFile): boolean {
  return size === undefined || size > MAX_FORM_SIZE;
}

/** Each step finds what an earlier try of the same request left, so a repeat finishes it and adds nothing. */
export async function openUploads(
  services: ApiServices,
  opening: Opening,
): Promise<(UploadRecord | ApiError)[]> {
  const { records, ledgers, incoming, settings, runtime } = services;
  const { caller, files, refusals } = opening;
  const now = timestamp(runtime);
  const [{ batch, repeated }, today] = await Promise.all([
    claimBatch(services, opening, now),
    ledgers.open(digest(caller.owner), now),
  ]);
  const settled = await Promise.all(
    refusals.map(async (refusal, index) => (repeated && (await records.get(refAt(batch, index)))) || refusal),
  );

  const ledger = repeated ? await ledgers.open(batch.ownerHash, batch.createdAt) : today;
  const sizes = files.map((file, index) => (settled[index] ? undefined : (file.size ?? 0)));
  // Side by side, because the client waits for every call in a row here before its first byte moves.
  const [overAllowance, drafts] = await Promise.all([
    chargeFiles(ledger, batch, sizes, settings),
    Promise.all(
      files.map((file, index) => settled[index] ?? draft(services, caller, refAt(batch, index), file)),
    ),
  ]);

  return Promise.all(
    drafts.map(async (record, index) => {
      if (record instanceof ApiError || settled[index]) return record;
      const stored = overAllowance.includes(index)
        ? undefined
        : await records.create({ ...record, createdAt: batch.createdAt });
      // It did not fit, or a repeat of the same request got there first.
      if (stored?.multipart?.uploadId !== record.multipart?.uploadId) await incoming.abort(record);
      return stored ?? allowanceExceeded(record.name, settings);
    }),
  );
}

async function claimBatch(
  { batches }: ApiServices,
  { caller, idempotencyKey, files }: Opening,
  now: string,
): Promise<{ batch: Batch; repeated: boolean }> {
  const fingerprint = digest(JSON.stringify([files, caller.limits]));
  const claim = await batches.claim({
    ownerHash: digest(caller.owner),
    // Or an upload-only ticket could learn of the owner's own uploads by repeating their create.
    idempotencyKey: `${caller.limits.uploadOnly ? 'upload-only' : 'owner'}:${idempotencyKey}`,
    count: files.length,
    fingerprint,
    createdAt: now,
  });
  if (claim.batch.fingerprint !== fingerprint) {
    throw new ApiError(
      'idempotency-conflict',
      'This Idempotency-Key was used for other files or limits. Use a new key.',
    );
  }
  if (Date.parse(now) - Date.parse(claim.batch.createdAt) > REPLAY_WINDOW) {
    throw new ApiError('idempotency-conflict', 'This Idempotency-Key is over 12 hours old. Use a new key.');
  }
  return claim;
}

/** A record that is yet to be stored, with its multipart upload started. */
async function draft(
  { incoming, settings, runtime }: ApiServices,
  { owner, limits }: Caller,
  ref: UploadRef,
  file: NewFile,
): Promise<UploadRecord> {
  const { name, size, checksum, type, metadata = {} } = file;
  const partSize =
    size === undefined ? streamPartSizeFor(narrow(settings, limits).maxFileSize) : partSizeFor(size);
  const multipart = goesInParts(file)
    ? { uploadId: await incoming.startMultipart(ref), partSize, streamed: size === undefined }
    : undefined;
  const now = timestamp(runtime);
  const facts = { id: ref.id, owner, name, declaredType: type, metadata, size, checksum, multipart, limits };
  return { ...facts, createdAt: now, updatedAt: now, state: { status: 'uploading' } };
}
