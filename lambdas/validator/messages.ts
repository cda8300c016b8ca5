import type { SQSBatchResponse, SQSEvent, SQSRecord } from 'aws-lambda';
import { refsIn } from '../aws/queue.ts';
import { describeError } from '../log.ts';
import type { Deadline } from '../runtime.ts';
import type { ValidatorServices } from '../services.ts';
import { validate } from './validate.ts';

export type ValidatorHandler = (event: SQSEvent, deadline: Deadline) => Promise<SQSBatchResponse>;

/** 2 s, 8 s, 32 s and so on, in place of the queue's visibility time-out, which is over an hour. */
function retryDelaySeconds({ attributes }: SQSRecord): number {
  return Math.min(900, 2 * 4 ** (Number(attributes.ApproximateReceiveCount) - 1));
}

export function createValidatorHandler(services: ValidatorServices): ValidatorHandler {
  const { queue, log } = services;

  async function succeeds(message: SQSRecord, deadline: Deadline): Promise<boolean> {
    let id: string | undefined;
    try {
      for (const ref of refsIn(message.body)) {
        id = ref.id;
        await validate(services, ref, deadline);
      }
      return true;
    } catch (error) {
      log.error('Validation failed, and will be tried again.', { id, error: describeError(error) });
      await queue.redeliverIn(message.receiptHandle, retryDelaySeconds(message)).catch((cause: unknown) => {
        log.warn('The retry will wait for the visibility time-out.', { id, error: describeError(cause) });
      });
      return false;
    }
  }

  return async ({ Records }, deadline) => {
    const outcomes = await Promise.all(Records.map((message) => succeeds(message, deadline)));
    const failed = Records.filter((_, index) => !outcomes[index]);
    return { batchItemFailures: failed.map(({ messageId }) => ({ itemIdentifier: messageId })) };
  };
}
