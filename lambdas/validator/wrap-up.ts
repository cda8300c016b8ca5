import { isDeleted, isJudged, releaseOf, type UploadRecord } from '../../core/record.ts';
import type { ValidatorServices } from '../services.ts';
import { type Copy, copyOf } from '../storage/copies.ts';
import { refOf } from '../storage/keys.ts';

/**
 * Publishes a settled upload's event and removes what is no longer needed. The source of a copy is deleted
 * last: while it remains the event may be unpublished, and a redelivery or the sweeper can see as much.
 */
export async function wrapUp(
  { incoming, copies, events }: ValidatorServices,
  record: UploadRecord,
  hasIncoming: boolean,
): Promise<void> {
  const ref = refOf(record);
  const { state } = record;
  const release = releaseOf(state);
  const released: Copy | undefined = release && { ref, status: 'quarantined', name: release.from };
  const hasReleased = released !== undefined && (await copies.holds(released));

  if (isJudged(state) && (hasIncoming || hasReleased)) await events.publish(record);
  if (isJudged(state) && isDeleted(state)) await copies.delete(copyOf(ref, state));
  if (hasReleased) await copies.delete(released);
  if (hasIncoming) await incoming.delete(ref);
}
