import { narrow } from '../../core/admission.ts';
import { MAX_FORM_SIZE, partSizeFor, streamPartSizeFor } from '../../core/plan.ts';
import type { Multipart, UploadRecord } from '../../core/record.ts';
import type { NewFile } from '../../core/wire/requests.ts';
import { timestamp } from '../runtime.ts';
import type { ApiServices } from '../services.ts';
import type { UploadRef } from '../storage/keys.ts';
import type { Caller } from './auth/authenticate.ts';

export function goesInParts({ size }: NewFile): boolean {
  return size === undefined || size > MAX_FORM_SIZE;
}

async function startParts(
  { incoming, settings }: ApiServices,
  caller: Caller,
  ref: UploadRef,
  { size }: NewFile,
): Promise<Multipart> {
  const partSize =
    size === undefined ? streamPartSizeFor(narrow(settings, caller.limits).maxFileSize) : partSizeFor(size);
  return { uploadId: await incoming.startMultipart(ref), partSize, streamed: size === undefined };
}

/** Stores the record of a file that has been admitted and charged. */
export async function openUpload(
  services: ApiServices,
  caller: Caller,
  ref: UploadRef,
  file: NewFile,
  createdAt: string,
): Promise<UploadRecord> {
  const record: UploadRecord = {
    id: ref.id,
    owner: caller.owner,
    name: file.name,
    declaredType: file.type,
    metadata: file.metadata ?? {},
    size: file.size,
    checksum: file.checksum,
    multipart: goesInParts(file) ? await startParts(services, caller, ref, file) : undefined,
    limits: caller.limits,
    createdAt,
    updatedAt: timestamp(services.runtime),
    state: { status: 'uploading' },
  };
  const stored = await services.records.create(record);
  // A repeat of the same request got there first.
  if (stored.multipart?.uploadId !== record.multipart?.uploadId) await services.incoming.abort(record);
  return stored;
}
