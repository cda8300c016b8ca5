import { SECOND } from '../../core/durations.ts';
import { GRACE } from '../../core/retention.ts';
import type { UploadRef } from '../storage/keys.ts';
import type { OpenMultipart } from '../storage/multipart.ts';
import { ageOf, requeue, type Sweep } from './context.ts';

/** Queues unfinished work again once it has waited too long, and tells the alarm how long. */
async function chase(sweep: Sweep, ref: UploadRef, waited: number): Promise<void> {
  const { summary, tuning } = sweep;
  summary.oldestUnjudgedSeconds = Math.max(summary.oldestUnjudgedSeconds, Math.round(waited / SECOND));
  if (waited >= tuning.stuckAfterSeconds * SECOND) await requeue(sweep, ref);
}

export async function sweepObject(
  sweep: Sweep,
  { ref, modifiedAt }: { ref: UploadRef; modifiedAt: number },
): Promise<void> {
  let waited = ageOf(sweep, modifiedAt);
  if (waited >= sweep.tuning.stuckAfterSeconds * SECOND) {
    // S3 dates a multipart object from its first request, and a long copy touches the record as it goes.
    const record = await sweep.records.get(ref);
    if (record) waited = Math.min(waited, ageOf(sweep, record.updatedAt));
  }
  await chase(sweep, ref, waited);
}

/** The grace covers an upload that has been started but is not yet in its record. */
async function abortStray(sweep: Sweep, upload: OpenMultipart): Promise<void> {
  if (ageOf(sweep, upload.startedAt) < GRACE) return;
  await upload.abort();
  sweep.summary.removed += 1;
}

export async function sweepIncomingUpload(sweep: Sweep, upload: OpenMultipart): Promise<void> {
  if (ageOf(sweep, upload.startedAt) < sweep.tuning.stuckAfterSeconds * SECOND) return;
  const record = await sweep.records.get(upload.ref);
  if (record?.multipart?.uploadId !== upload.uploadId) return abortStray(sweep, upload);
  if (record.state.status === 'validating') return chase(sweep, upload.ref, ageOf(sweep, record.updatedAt));
  if (record.state.status !== 'uploading') await abortStray(sweep, upload);
}

export async function sweepCopyUpload(sweep: Sweep, upload: OpenMultipart): Promise<void> {
  if (ageOf(sweep, upload.startedAt) < GRACE) return;
  const record = await sweep.records.get(upload.ref);
  if (record?.promotion?.copyUploadId !== upload.uploadId) await abortStray(sweep, upload);
}
