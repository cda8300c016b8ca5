import { type EventBridgeClient, PutEventsCommand } from '@aws-sdk/client-eventbridge';
import type { Deployment } from '../../core/deployment.ts';
import { EVENT_SOURCE, EVENT_TYPES, type UploadEventDetail } from '../../core/events.ts';
import { isJudged, type UploadRecord } from '../../core/record.ts';
import { type Copies, copyOf } from '../storage/copies.ts';
import { refOf } from '../storage/keys.ts';

export interface Events {
  /** Announces a judged or expired upload. */
  publish(record: UploadRecord): Promise<void>;
}

function detailOf(record: UploadRecord, pipeline: string, copies: Copies): UploadEventDetail {
  const { id, owner, name, metadata, createdAt, state } = record;
  const upload = { version: 1, pipeline, id, owner, name, metadata, createdAt } as const;
  if (state.status === 'expired') return { ...upload, status: 'expired' };
  if (!isJudged(state)) throw new Error(`An upload that is ${state.status} has no event.`);

  const { size, checksum, verified, detected } = state.file;
  const { format, contentType } = detected;
  const { bucket, key } = copies.placeOf(copyOf(refOf(record), state));
  const judged = { ...upload, size, format, contentType, bucket: bucket.name, key, checksum, verified };
  if (state.status === 'quarantined') return { ...judged, status: 'quarantined', reason: state.reason };
  const release = state.release && {
    by: state.release.by,
    at: state.release.at,
    overruled: state.release.overruled,
  };
  return { ...judged, status: 'accepted', release };
}

export function createEvents(
  client: EventBridgeClient,
  { pipeline, eventBus }: Deployment,
  copies: Copies,
): Events {
  return {
    async publish(record) {
      const detail = detailOf(record, pipeline, copies);
      const entry = {
        EventBusName: eventBus,
        Source: EVENT_SOURCE,
        DetailType: EVENT_TYPES[detail.status],
        Detail: JSON.stringify(detail),
      };
      // PutEvents answers 200 even when it took no entry.
      const { FailedEntryCount, Entries } = await client.send(new PutEventsCommand({ Entries: [entry] }));
      const { ErrorCode, ErrorMessage } = Entries?.[0] ?? {};
      if (FailedEntryCount || ErrorCode)
        throw new Error(`EventBridge refused the event: ${ErrorCode}: ${ErrorMessage}`);
    },
  };
}
