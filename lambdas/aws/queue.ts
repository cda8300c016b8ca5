import { ChangeMessageVisibilityCommand, SendMessageCommand, type SQSClient } from '@aws-sdk/client-sqs';
import * as v from 'valibot';
import { keyOf, parseKey, type UploadRef } from '../storage/keys.ts';

/** Messages are only hints that an upload deserves a look. The record and the buckets are the truth. */
export interface Queue {
  hint(ref: UploadRef): Promise<void>;
  redeliverIn(receiptHandle: string, seconds: number): Promise<void>;
}

export function createQueue(sqs: SQSClient, queueUrl: string): Queue {
  return {
    async hint(ref) {
      const body = JSON.stringify({ version: 1, key: keyOf(ref) });
      await sqs.send(new SendMessageCommand({ QueueUrl: queueUrl, MessageBody: body }));
    },
    async redeliverIn(receiptHandle, seconds) {
      await sqs.send(
        new ChangeMessageVisibilityCommand({
          QueueUrl: queueUrl,
          ReceiptHandle: receiptHandle,
          VisibilityTimeout: seconds,
        }),
      );
    },
  };
}

const keyed = v.object({ key: v.string() });

const message = v.union([
  v.object({ Records: v.array(v.object({ s3: v.object({ object: keyed }) })) }),
  v.object({ version: v.literal(1), ...keyed.entries }),
  v.object({ Event: v.literal('s3:TestEvent') }),
]);

/** The uploads that a message is about. Throws for one that neither S3 nor we would send. */
export function refsIn(body: string): UploadRef[] {
  const parsed = v.safeParse(v.pipe(v.string(), v.parseJson(), message), body);
  if (!parsed.success) throw new Error('The message is neither an S3 event nor a hint.');
  const { output } = parsed;
  if ('Event' in output) return [];
  // S3 form-encodes the keys in its events.
  const keys =
    'key' in output ? [output.key] : output.Records.map(({ s3 }) => decodeURIComponent(s3.object.key));
  return keys.map((key) => {
    const ref = parseKey(key);
    if (!ref) throw new Error(`${key} is not the key of an upload.`);
    return ref;
  });
}
