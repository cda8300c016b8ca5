/** The IAM actions that AWS requires for each call, from the S3 User Guide and the SDK's reference. */

const OBJECT_ACTIONS = {
  GetObject: 's3:GetObject',
  HeadObject: 's3:GetObject',
  PutObject: 's3:PutObject',
  PostObject: 's3:PutObject',
  CopyObject: 's3:PutObject',
  CreateMultipartUpload: 's3:PutObject',
  UploadPart: 's3:PutObject',
  UploadPartCopy: 's3:PutObject',
  CompleteMultipartUpload: 's3:PutObject',
  AbortMultipartUpload: 's3:AbortMultipartUpload',
  ListParts: 's3:ListMultipartUploadParts',
  DeleteObject: 's3:DeleteObject',
};

const BUCKET_ACTIONS = {
  ListObjectsV2: 's3:ListBucket',
  ListMultipartUploads: 's3:ListBucketMultipartUploads',
};

const OTHER_ACTIONS = {
  SendMessage: ['sqs:SendMessage', 'arn:uploadsqueue'],
  ChangeMessageVisibility: ['sqs:ChangeMessageVisibility', 'arn:uploadsqueue'],
  GetSecretValue: ['secretsmanager:GetSecretValue', 'uploadsticketsecret'],
  PutEvents: ['events:PutEvents', 'arn:aws:events:eu-west-1:111122223333:event-bus/default'],
  Invoke: ['lambda:InvokeFunction', 'arn:inspector'],
};

const KMS_ACTIONS = {
  's3:GetObject': ['kms:Decrypt'],
  's3:ListMultipartUploadParts': ['kms:Decrypt'],
  's3:PutObject': ['kms:GenerateDataKey', 'kms:Decrypt'],
};

/** What a recorded call needs of a stack that has a KMS key. `buckets` names the recorded pipeline's. */
export function needsOf(call, buckets: Record<string, string>) {
  const needs = call.service === 's3' ? s3Needs(call, buckets) : [known(OTHER_ACTIONS, call.operation)];
  const kms = needs.flatMap(([action]) => KMS_ACTIONS[action] ?? []).map((action) => [action, 'arn:key']);
  return [...needs, ...kms].map(([action, resource]) => ({ action, resource }));
}

function known(table, operation: string) {
  if (!(operation in table))
    throw new Error(`Look up which IAM actions ${operation} needs, and add it here.`);
  return table[operation];
}

function s3Needs({ operation, bucket, copySource, presigned, headers }, buckets) {
  const bucketArn = (name: string) =>
    `arn:aws:s3:::uploads${Object.keys(buckets).find((role) => buckets[role] === name)}`;
  const objectArn = (name: string) => `${bucketArn(name)}/owner/id`;
  if (operation in BUCKET_ACTIONS) return [[BUCKET_ACTIONS[operation], bucketArn(bucket)]];

  const needs = [[known(OBJECT_ACTIONS, operation), objectArn(bucket)]];
  if (headers['if-match']) needs.push(['s3:GetObject', objectArn(bucket)]);
  // Without this, a missing key answers 403, which a handler cannot tell from a real refusal.
  if (needs[0][0] === 's3:GetObject' && !presigned) needs.push(['s3:ListBucket', bucketArn(bucket)]);
  if (headers['x-amz-tagging']) needs.push(['s3:PutObjectTagging', objectArn(bucket)]);
  if (copySource) {
    const source = copySource.replace(/^\//, '').split('/')[0];
    needs.push(['s3:GetObject', objectArn(source)], ['s3:ListBucket', bucketArn(source)]);
  }
  const copiesAnnotations = !Object.entries(headers).some(
    ([name, value]) => name.endsWith('annotation-directive') && value === 'EXCLUDE',
  );
  if (operation === 'CopyObject' && copiesAnnotations)
    needs.push(['s3:PutObjectAnnotation', objectArn(bucket)]);
  return needs;
}
