import { text } from 'node:stream/consumers';
import { Lambda } from '@aws-sdk/client-lambda';
import { SecretsManager } from '@aws-sdk/client-secrets-manager';
import { SQS } from '@aws-sdk/client-sqs';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { mapEventSource } from '../../local/queue/event-source.ts';
import { Queue } from '../../local/queue/queue.ts';
import { outcomeOf } from '../contract/helpers.ts';
import { eventually } from '../support/api.ts';
import { png } from '../support/samples.ts';
import { running, serve, tempFolder } from './helpers.ts';

function clientOf(Client, { aws }) {
  const client = new Client(aws);
  onTestFinished(() => client.destroy());
  return client;
}

describe("the queue's event source", () => {
  /** Messages come straight back, and are dead after two receives. */
  function mapped(bodies: string[], invoke) {
    const dead = [];
    const redrive = { maxReceives: 2, to: (body) => dead.push(body) };
    const queue = new Queue({ name: 'work', visibilitySeconds: 0.01, redrive });
    for (const body of bodies) queue.send(body);
    const handler = vi.fn(invoke);
    onTestFinished(mapEventSource(queue, handler, () => {}).stop);
    const batches = () => handler.mock.calls.map(([{ Records }]) => Records.map(({ body }) => body).join(''));
    return { dead, batches };
  }

  test('sends again only the messages that a batch reports as failed', async () => {
    const { dead, batches } = mapped(['a', 'b', 'c'], async ({ Records }) => ({
      batchItemFailures: Records.filter(({ body }) => body === 'b').map(({ messageId }) => ({
        itemIdentifier: messageId,
      })),
    }));
    await eventually(() => expect(dead).toEqual(['b']));
    expect(batches()).toEqual(['abc', 'b']);
  });

  test.for([
    ['throws', () => Promise.reject(new Error('boom'))],
    ['names an unknown message', async () => ({ batchItemFailures: [{ itemIdentifier: '' }] })],
  ])('fails the whole batch if the function %s', async ([, invoke]) => {
    const { dead } = mapped(['a', 'b'], invoke);
    await eventually(() => expect(dead.toSorted()).toEqual(['a', 'b']));
  });

  test('does not hold other uploads behind a slow one', async () => {
    let finish = () => {};
    const slow = new Promise<void>((resolve) => {
      finish = resolve;
    });
    const inspect = vi.fn(async ({ name }) => {
      if (name === 'slow.png') await slow;
      return { verdict: 'accept' };
    });
    const { api } = await running({ inspectors: [inspect] });
    const { id } = await api.send('slow.png', png());
    await eventually(() => expect(inspect).toHaveBeenCalled());
    expect((await api.upload('quick.png', png())).status).toBe('accepted');
    finish();
    expect((await api.outcome(id)).status).toBe('accepted');
  });
});

describe('Lambda', () => {
  test.for([
    ['an answer', async (event) => ({ got: event }), undefined, { got: { a: 1 } }],
    ['no answer', async () => {}, undefined, null],
    [
      'an error',
      () => Promise.reject(new RangeError('boom')),
      'Unhandled',
      { errorType: 'RangeError', errorMessage: 'boom' },
    ],
    [
      'a time-out',
      () => new Promise(() => {}),
      'Unhandled',
      { errorType: 'Sandbox.Timedout', errorMessage: 'Task timed out after 0.05 seconds' },
    ],
  ])('reports %s', async ([, inspect, functionError, payload]) => {
    const pipeline = await running({ inspectors: [inspect], inspectorTimeoutSeconds: 0.05 });
    const [FunctionName] = pipeline.deployment.inspectors;
    const { FunctionError, Payload } = await clientOf(Lambda, pipeline).invoke({
      FunctionName,
      Payload: '{"a":1}',
    });
    expect([FunctionError, JSON.parse(Payload.transformToString())]).toEqual([functionError, payload]);
  });

  test('an inspector that never answers does not keep the pipeline from closing', async () => {
    const inspect = vi.fn(() => new Promise(() => {}));
    const { api, url, close } = await running({ inspectors: [inspect], inspectorTimeoutSeconds: 900 });
    await api.send('a.png', png());
    await eventually(() => expect(inspect).toHaveBeenCalled());
    await close();
    await expect(fetch(url)).rejects.toThrow();
  });
});

describe('the webhook', () => {
  async function receiver(statusFor) {
    const taken = [];
    let attempts = 0;
    const { url } = await serve(async (request, response) => {
      const event = JSON.parse(await text(request));
      response.statusCode = statusFor(++attempts);
      if (response.statusCode === 200) taken.push(event);
      response.end();
    });
    return { url, taken };
  }

  test("gets EventBridge's envelope, again and again until it takes it", async () => {
    const { url, taken } = await receiver((attempt) => (attempt === 1 ? 500 : 200));
    const { api, events } = await running({ webhook: url });
    const { id } = await api.upload('a.png', png());
    await eventually(() => expect(taken).toHaveLength(1));
    expect(taken).toEqual(events);
    expect(taken[0]).toMatchObject({
      version: '0',
      source: 's3-airlock',
      'detail-type': 'Upload Accepted',
      detail: { id },
    });
  });

  test('gets after a restart what it missed before, and only that', async () => {
    let status = 200;
    const { url, taken } = await receiver(() => status);
    const options = { dataDir: tempFolder(), webhook: url };
    const before = await running(options);
    await before.api.upload('taken.png', png());
    await before.idle();
    status = 503;
    await before.api.upload('missed.png', png());
    await before.idle();
    await before.close();

    status = 200;
    await (await running(options)).idle();
    expect(taken.map(({ detail }) => detail.name)).toEqual(['taken.png', 'missed.png']);
  });
});

test('a subscriber that throws is logged, and holds nothing up', async () => {
  const log = { info() {}, warn() {}, error: vi.fn() };
  const { api, idle, events } = await running({ log, onEvent: () => Promise.reject(new Error('boom')) });
  await api.upload('a.png', png());
  await idle();
  expect([events.length, log.error.mock.calls]).toEqual([1, [['onEvent failed.', { error: 'Error: boom' }]]]);
});

test('every call tells its caller, presigned ones too', async () => {
  const calls = [];
  const { api, idle, deployment } = await running({ onAwsCall: (call) => calls.push(call) });
  await api.download((await api.upload('a.png', png())).id);
  await idle();
  const { incoming, clean } = deployment.buckets;
  const expected = [
    { caller: 'api', service: 'secretsmanager', operation: 'GetSecretValue', presigned: false },
    { caller: 'api', operation: 'PostObject', bucket: incoming, presigned: true },
    { caller: 'api', operation: 'GetObject', bucket: clean, presigned: true },
    {
      caller: 'validator',
      operation: 'CopyObject',
      bucket: clean,
      copySource: expect.stringMatching(`^${incoming}/`),
    },
    { caller: 'validator', service: 'events', operation: 'PutEvents' },
    { caller: 'sweeper', operation: 'ListMultipartUploads', bucket: incoming },
  ];
  for (const call of expected) expect(calls).toContainEqual(expect.objectContaining(call));
});

test("the ticket secret is not given for another folder's keys", async () => {
  const [ours, theirs] = [await running(), await running()];
  const secrets = clientOf(SecretsManager, { aws: { ...ours.aws, credentials: theirs.aws.credentials } });
  expect(await outcomeOf(secrets.getSecretValue({ SecretId: ours.deployment.ticketSecret }))).toBe(
    '403 SignatureDoesNotMatch',
  );
});

test('the other services also answer 501 to what they lack', async () => {
  const pipeline = await running();
  const sqs = clientOf(SQS, pipeline);
  const calls = [
    sqs.listQueues(),
    sqs.sendMessage({ QueueUrl: pipeline.deployment.queueUrl, MessageBody: 'x', MessageGroupId: 'a' }),
    clientOf(Lambda, pipeline).listFunctions(),
    clientOf(SecretsManager, pipeline).listSecrets(),
  ];
  expect(await Promise.all(calls.map(outcomeOf))).toEqual(calls.map(() => '501 NotImplemented'));
});
