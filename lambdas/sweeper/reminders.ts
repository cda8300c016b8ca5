import { DAY, SECOND } from '../../core/durations.ts';
import { isGone, releaseOf, type UploadRecord } from '../../core/record.ts';
import { forgetAt } from '../../core/retention.ts';
import { discard } from '../discard.ts';
import { refOf } from '../storage/keys.ts';
import type { Reminder } from '../storage/reminders.ts';
import { ageOf, requeue, type Sweep } from './context.ts';

export async function sweepReminder(sweep: Sweep, reminder: Reminder): Promise<void> {
  const { records, reminders } = sweep;
  const record = await records.get(reminder.ref);
  const next = record && (await attend(sweep, record));
  if (next === 'next-sweep') return;
  if (next !== undefined) await reminders.add({ ref: reminder.ref, dueAt: next });
  await reminders.delete(reminder);
}

/** Does what is due, and tells when to look again, if ever. */
async function attend(sweep: Sweep, record: UploadRecord): Promise<number | 'next-sweep' | undefined> {
  const { settings, tuning, startedAt } = sweep;
  const { state } = record;
  if (await isUnfinished(sweep, record)) {
    if (ageOf(sweep, record.updatedAt) >= tuning.stuckAfterSeconds * SECOND)
      await requeue(sweep, refOf(record));
    return 'next-sweep';
  }
  if (isGone(state)) return forgetAt(record) > startedAt ? forgetAt(record) : forget(sweep, record);
  if (state.status !== 'quarantined') return undefined;

  const keptUntil = Date.parse(state.judgedAt) + settings.quarantineDays * DAY;
  if (keptUntil > startedAt) return keptUntil;
  const stored = await discard(sweep, record, (latest) => latest === record);
  return isGone(stored.state) ? undefined : 'next-sweep';
}

/** Whether a copy is still to be made, or an event may still be owed. */
async function isUnfinished({ incoming, copies }: Sweep, record: UploadRecord): Promise<boolean> {
  const { state, promotion } = record;
  if (promotion || (state.status === 'expired' && !state.announced)) return true;
  const ref = refOf(record);
  const release = releaseOf(state);
  if (release && (await copies.holds({ ref, status: 'quarantined', name: release.from }))) return true;
  return incoming.holds(ref);
}

async function forget({ copies, records, summary }: Sweep, record: UploadRecord): Promise<undefined> {
  const ref = refOf(record);
  for await (const copy of copies.listOf(ref.ownerHash, ref.id)) await copies.delete(copy);
  await records.delete(ref);
  summary.removed += 1;
}
