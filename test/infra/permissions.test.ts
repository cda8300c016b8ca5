import { AccountRootPrincipal, PolicyStatement, Role } from 'aws-cdk-lib/aws-iam';
import { Key } from 'aws-cdk-lib/aws-kms';
import { beforeAll, describe, expect, it } from 'vitest';
import { covers, grantsOf, may, onObject, ROLES } from './iam.ts';
import { needsOf } from './needs.ts';
import { recordCalls } from './recorded-calls.ts';
import { deployed, pipelineIn, someFunction } from './synth.ts';

function stackWithEveryGrant() {
  const { stack, pipeline } = pipelineIn((scope) => ({
    encryptionKey: new Key(scope, 'Key'),
    inspectors: [someFunction(scope, 'Inspector')],
  }));
  const role = (id: string) => new Role(stack, id, { assumedBy: new AccountRootPrincipal() });
  pipeline.grantOperate(role('Operator'));
  pipeline.grantRead(role('Reader'));
  pipeline.grantIssueTickets(role('Issuer'));
  role('Admin').addToPolicy(new PolicyStatement({ actions: ['s3:*'], resources: ['*'] }));
  return deployed(stack);
}

const stack = stackWithEveryGrant();

/** Grants that no recorded call uses, and why each is there. */
const USED_ELSEWHERE = {
  'Lambda writes the log': /^logs:(CreateLogStream|PutLogEvents) /,
  'Lambda polls the queue': /^sqs:(ReceiveMessage|DeleteMessage|GetQueueAttributes|GetQueueUrl) /,
  "Part of the CDK's grant to read a secret": /^secretsmanager:DescribeSecret /,
  'The command line finds the stack': /^cloudformation:DescribeStacks /,
};
/** Used only when two validators begin the same copy, and one gives way. */
const USED_IN_A_RACE = /^s3:AbortMultipartUpload .*(clean|quarantine)/;

describe('the calls that the handlers really make', () => {
  let needs = [];
  beforeAll(async () => {
    const { calls, buckets } = await recordCalls();
    needs = calls.flatMap((call) => needsOf(call, buckets).map((need) => ({ ...need, call })));
  }, 600_000);
  const needsBy = (caller: string) => needs.filter(({ call }) => call.caller === caller);

  it('include those that clients and inspectors make with presigned URLs', () => {
    const presigned = needs
      .filter(({ call }) => call.presigned)
      .map(({ call }) => `${call.caller} ${call.operation}`);
    expect(new Set(presigned)).toEqual(
      new Set([
        'api PostObject',
        'api UploadPart',
        'api CompleteMultipartUpload',
        'api GetObject',
        'validator GetObject',
      ]),
    );
  });

  it.each(Object.keys(ROLES))('are all allowed to the %s', (caller) => {
    const refused = needsBy(caller).filter((need) => !may(stack, ROLES[caller], need));
    const described = refused.map(
      ({ call, action, resource }) => `${call.operation} needs ${action} on ${resource}`,
    );
    expect([...new Set(described)]).toEqual([]);
  });

  it.each(Object.keys(ROLES))('use all that the %s is granted', (caller) => {
    const unused = grantsOf(stack, ROLES[caller])
      .filter((grant) => !needsBy(caller).some((need) => covers(grant, need)))
      .filter((grant) => !Object.values(USED_ELSEWHERE).some((pattern) => pattern.test(grant)))
      .filter((grant) => caller !== 'validator' || !USED_IN_A_RACE.test(grant));
    expect(unused).toEqual([]);
  });
});

describe('who can touch a file', () => {
  const everyone = [...Object.values(ROLES), 'reader', 'issuer', 'admin'];
  const whoMay = (action: string, bucket: string, options?) =>
    everyone.filter((role) => may(stack, role, onObject(action, bucket), options));

  it('lets only the validator read an unjudged file, not even an administrator', () => {
    expect(whoMay('s3:GetObject', 'incoming')).toEqual([ROLES.validator]);
  });

  it('lets only the validator put a file among the accepted', () => {
    expect(whoMay('s3:PutObject', 'clean')).toEqual([ROLES.validator]);
  });

  it('keeps quarantine from the API, and so from every URL that it can sign', () => {
    expect(whoMay('s3:GetObject', 'quarantine')).toEqual([ROLES.validator, 'admin']);
    expect(whoMay('s3:PutObject', 'quarantine')).toEqual([ROLES.validator, 'admin']);
  });

  it('never lets the sweeper delete an unjudged file', () => {
    expect(whoMay('s3:DeleteObject', 'incoming')).toEqual([ROLES.validator, 'admin']);
  });

  it('lets a reader read accepted files, and only over TLS', () => {
    expect(whoMay('s3:GetObject', 'clean')).toEqual([ROLES.api, ROLES.validator, 'reader', 'admin']);
    expect(may(stack, 'reader', { action: 'kms:Decrypt', resource: 'arn:key' })).toBe(true);
    expect(whoMay('s3:GetObject', 'clean', { tls: false })).toEqual([]);
  });

  it('shows the ticket secret only to those who check or issue tickets', () => {
    const request = { action: 'secretsmanager:GetSecretValue', resource: 'uploadsticketsecret' };
    expect(everyone.filter((role) => may(stack, role, request))).toEqual([ROLES.api, 'operator', 'issuer']);
  });
});
