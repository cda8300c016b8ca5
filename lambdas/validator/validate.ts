import { isGone, type Promotion, type UploadRecord } from '../../core/record.ts';
import { isOpen } from '../../core/status.ts';
import type { Deadline } from '../runtime.ts';
import type { ValidatorServices } from '../services.ts';
import type { StoredObject } from '../storage/bucket.ts';
import { isSourceChanged } from '../storage/errors.ts';
import { refOf, type UploadRef } from '../storage/keys.ts';
import { decide } from './decide.ts';
import { promote } from './promote.ts';
import { wrapUp } from './wrap-up.ts';

/** Takes one upload as far as it can go. Safe to repeat, and to run twice at once. */
export async function validate(
  services: ValidatorServices,
  ref: UploadRef,
  deadline: Deadline,
): Promise<void> {
  const object = await services.incoming.find(ref);
  const record = await services.records.get(ref);
  if (!record) {
    if (object) throw new Error('An incoming object has no record. It is left where it is.');
    return;
  }
  const latest = await advance(services, record, object, deadline).catch((error: unknown) => {
    // The object was replaced, and S3 will tell us of the new one, or another validator has finished.
    if (isSourceChanged(error)) return record;
    throw error;
  });
  if (!isOpen(latest.state.status)) await wrapUp(services, latest, object !== undefined);
}

async function advance(
  services: ValidatorServices,
  record: UploadRecord,
  object: StoredObject | undefined,
  deadline: Deadline,
): Promise<UploadRecord> {
  const { state, promotion } = record;
  if (isGone(state)) return record;
  if (!isOpen(state.status)) return promotion ? release(services, record, promotion, deadline) : record;
  if (!object) return completeForApi(services, record);
  if (promotion?.etag === object.etag) return promote(services, record, promotion, deadline);
  const decision = await decide(services, record, object, deadline);
  return decision.promotion
    ? promote(services, decision.record, decision.promotion, deadline)
    : decision.record;
}

/** Finishes a Complete that outlasted its request. S3 then sends the event that brings us back. */
async function completeForApi({ incoming }: ValidatorServices, record: UploadRecord): Promise<UploadRecord> {
  const parts = record.state.status === 'validating' ? await incoming.parts(record) : undefined;
  if (parts) await incoming.complete(record, parts);
  return record;
}

async function release(
  services: ValidatorServices,
  record: UploadRecord,
  promotion: Promotion,
  deadline: Deadline,
): Promise<UploadRecord> {
  const ref = refOf(record);
  // The quarantine's own event may still be owed, and the release would leave no trace of that.
  if (await services.incoming.find(ref)) await wrapUp(services, record, true);
  if (await services.copier(ref, promotion).hasSource())
    return promote(services, record, promotion, deadline);
  // Another validator has finished, or the lifecycle rule took the file first.
  return services.records.update(record, (latest) => latest.promotion && { ...latest, promotion: undefined });
}
