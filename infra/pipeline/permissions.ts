import {
  AnyPrincipal,
  Effect,
  Grant,
  type IGrantable,
  type IRole,
  PolicyStatement,
} from 'aws-cdk-lib/aws-iam';
import type { Bucket } from 'aws-cdk-lib/aws-s3';
import type { Buckets } from '../../core/deployment.ts';
import type { PipelineBuckets } from './buckets.ts';
import type { Resources } from './resources.ts';

interface Needs {
  readonly s3: Partial<Record<keyof Buckets, readonly string[]>>;
  readonly readsSecret?: boolean;
  readonly publishes?: boolean;
  readonly inspects?: boolean;
}

const GET = 's3:GetObject';
const PUT = 's3:PutObject';
const DELETE = 's3:DeleteObject';
const ABORT = 's3:AbortMultipartUpload';
const LIST_PARTS = 's3:ListMultipartUploadParts';
const LIST_UPLOADS = 's3:ListBucketMultipartUploads';
// Also what makes S3 answer 404, not 403, for a key that is not there.
const LIST = 's3:ListBucket';

export type Caller = 'api' | 'validator' | 'sweeper' | 'operator';

const NEEDS: Record<Caller, Needs> = {
  // A presigned URL carries its signer's rights, so these also bound what any client can be handed.
  api: {
    s3: { records: [GET, PUT, LIST], incoming: [PUT, LIST_PARTS, ABORT], clean: [GET] },
    readsSecret: true,
  },
  validator: {
    s3: {
      records: [GET, PUT, LIST],
      incoming: [GET, PUT, DELETE, LIST, LIST_PARTS],
      clean: [GET, PUT, DELETE, LIST, LIST_PARTS, ABORT],
      quarantine: [GET, PUT, DELETE, LIST, LIST_PARTS, ABORT],
    },
    publishes: true,
    inspects: true,
  },
  sweeper: {
    s3: {
      records: [GET, PUT, DELETE, LIST],
      incoming: [LIST, LIST_UPLOADS, LIST_PARTS, ABORT],
      clean: [DELETE, LIST, LIST_UPLOADS, ABORT],
      quarantine: [DELETE, LIST, LIST_UPLOADS, ABORT],
    },
    publishes: true,
  },
  operator: { s3: { records: [GET, PUT, LIST], incoming: [LIST], quarantine: [LIST] }, readsSecret: true },
};

export function grantNeeds(grantee: IGrantable, caller: Caller, resources: Resources): void {
  const needs = NEEDS[caller];
  const allow = (actions: string[], arn: string): void => {
    if (actions.length > 0) Grant.addToPrincipal({ grantee, actions, resourceArns: [arn] });
  };

  for (const [name, bucket] of Object.entries(resources.buckets)) {
    const actions = needs.s3[name as keyof Buckets] ?? [];
    allow(actions.filter(actsOnBucket), bucket.bucketArn);
    allow(
      actions.filter((action) => !actsOnBucket(action)),
      bucket.arnForObjects('*'),
    );
  }
  allow(['sqs:SendMessage'], resources.queue.queueArn);
  resources.encryptionKey?.grant(grantee, 'kms:Decrypt', 'kms:GenerateDataKey');
  if (needs.readsSecret) resources.ticketSecret?.grantRead(grantee);
  if (needs.publishes) allow(['events:PutEvents'], resources.eventBusArn);
  if (needs.inspects) {
    for (const inspector of resources.inspectors) allow(['lambda:InvokeFunction'], inspector.functionArn);
  }
}

function actsOnBucket(action: string): boolean {
  return action === LIST || action === LIST_UPLOADS;
}

/** Enforced on the buckets, so that a broad policy elsewhere in the account cannot skip the judge. */
export function sealAirlock({ incoming, clean }: PipelineBuckets, validator: IRole): void {
  const onlyValidatorMay = (action: string, bucket: Bucket): void => {
    bucket.addToResourcePolicy(
      new PolicyStatement({
        effect: Effect.DENY,
        principals: [new AnyPrincipal()],
        actions: [action],
        resources: [bucket.arnForObjects('*')],
        conditions: { ArnNotEquals: { 'aws:PrincipalArn': validator.roleArn } },
      }),
    );
  };
  onlyValidatorMay(GET, incoming);
  onlyValidatorMay(PUT, clean);
}
