import { randomUUID } from 'node:crypto';
import { S3 } from '@aws-sdk/client-s3';
import { SQS } from '@aws-sdk/client-sqs';
import { afterAll, beforeAll } from 'vitest';
import { openLocal } from './local.ts';
import { openLocalStack } from './localstack.ts';

const localStackEndpoint = process.env.LOCALSTACK_ENDPOINT;

/** The services under contract, filled in before the file's first test. */
export function contractTarget() {
  const target = {} as Awaited<ReturnType<typeof open>>;
  beforeAll(async () => {
    Object.assign(target, await open());
  });
  afterAll(() => target.close?.());
  return target;
}

async function open() {
  const services = await (localStackEndpoint ? openLocalStack(localStackEndpoint) : openLocal());
  const config = { ...services.aws, maxAttempts: 1 };
  const s3 = new S3({
    ...config,
    forcePathStyle: true,
    requestChecksumCalculation: 'WHEN_REQUIRED',
    responseChecksumValidation: 'WHEN_REQUIRED',
  });
  const sqs = new SQS(config);
  return {
    ...services,
    s3,
    sqs,
    /** A key that no other test uses. */
    place: (Key: string = randomUUID()) => ({ Bucket: services.bucket, Key }),
    async close() {
      s3.destroy();
      sqs.destroy();
      await services.close();
    },
  };
}

/** Skips the rest of a test on LocalStack, and shows why in the report. */
export function exceptOnLocalStack(context, reason: string) {
  const { skip } = context;
  skip(Boolean(localStackEndpoint), `LocalStack departs from AWS: ${reason}`);
}
