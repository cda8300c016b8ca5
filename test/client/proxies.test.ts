import { createServer } from 'node:http';
import { describe, expect, onTestFinished, test } from 'vitest';
import { answer, holdUntil, problem } from '../support/fault-proxy.ts';
import { csv, mp4 } from '../support/samples.ts';
import { anything, isCall, isCompletion, isForm, part } from './requests.ts';
import { deferred, MiB, PART, setUpRig, until } from './rig.ts';

const rig = setUpRig();
const video = mp4(PART + 123);
const PAGE = '<!doctype html><h1>Something went wrong</h1>';
const sendTable = (client = rig.client()) => client.upload(csv(), { name: 'a.csv' });
const isDelete = ({ method }) => method === 'DELETE';

describe('an answer that a proxy wrote', () => {
  test.each([200, 204, 302, 400, 401, 403, 404, 413, 507, 520, 522, 524])(
    'is ridden out at every step of an upload, with status %i',
    async (status) => {
      const calls = ['/uploads', '/complete', '/status'];
      for (const call of calls) rig.api.inject(isCall(call), answer(status, PAGE), 1);
      rig.store.inject(isCompletion, answer(status, PAGE));
      rig.store.inject(part(2), answer(status, PAGE), 1);
      const upload = rig.client({ verdictCall: false }).upload(video, { name: 'v.mp4' });
      await rig.expectAccepted(await upload.result, video);
      for (const call of calls) expect(rig.api.requests.find(isCall(call)).status).toBe(status);
      expect(rig.partsSent()).toEqual([1, 2, 2]);
    },
  );

  test('to the verdict call is made good by another', async () => {
    rig.api.inject(isCall('/verdicts'), answer(404, PAGE), 1);
    await rig.expectAccepted(await sendTable().result, csv());
    expect(rig.api.requests.filter(isCall('/verdicts')).map(({ status }) => status)).toEqual([404, 200]);
  });

  test.each([
    ['api', 403, 'api-blocked', /firewall or proxy.*403/],
    ['api', 522, 'api-unavailable', /unavailable.*522/],
    ['api', 200, 'unexpected-answer', /other than the API.*200/],
    ['store', 403, 'store-blocked', /firewall or proxy.*403/],
    ['store', 200, 'store-blocked', /firewall or proxy.*200/],
    ['store', 524, 'store-unavailable', /unavailable.*524/],
  ])(
    "in the %s's place, with status %i, fails as %s once patience is over",
    async (to, status, code, words) => {
      const client = rig.client({ patienceSeconds: 1 });
      await client.policy();
      rig[to].inject(anything, answer(status, PAGE));
      const { reason } = await sendTable(client).result;
      expect(reason).toEqual({ code, message: expect.stringMatching(words) });
      expect(rig[to].requests.filter((seen) => seen.method === 'POST').length).toBeGreaterThan(2);
    },
  );

  test('that asks for a longer wait than patience allows does not fail the upload at once', async () => {
    rig.api.inject(anything, answer(429, PAGE, { 'retry-after': '3600' }), 1);
    const upload = sendTable();
    await until(() => upload.reason);
    expect([upload.status, upload.activity]).toEqual(['uploading', 'retrying']);
    await upload.cancel();
  });

  test('that swallows every form ends in a failure, not in a wait for ever', async () => {
    rig.store.inject(isForm, answer(204));
    const result = await sendTable(rig.client({ patienceSeconds: 1 })).result;
    expect(result).toMatchObject({ status: 'failed', reason: { code: 'not-stored' } });
  });

  test('to a delete is not taken for a deletion', async () => {
    const { id } = await sendTable().result;
    rig.api.inject(isDelete, answer(204), 1);
    await rig.client().delete(id);
    await expect(rig.client().get(id)).rejects.toMatchObject({ code: 'not-found' });
  });
});

describe("the app's token route", () => {
  test.each([
    ['a page', '<h1>502 Bad Gateway</h1>'],
    ['words', 'Bad Gateway'],
    ['one word', 'error'],
    ['JSON', '{"message":"Internal server error"}'],
  ])('may answer 502 with %s, unchecked, and no queued file fails', async (_, body) => {
    const answers = [rig.token, body];
    const app = createServer((_, response) => {
      const text = answers.shift() ?? rig.token;
      response.writeHead(text === body ? 502 : 200).end(text);
    });
    await new Promise((resolve) => app.listen(0, '127.0.0.1', resolve));
    onTestFinished(() => app.close().closeAllConnections());
    const token = async () => (await fetch(`http://127.0.0.1:${app.address().port}`)).text();
    const client = rig.client({ token });
    await client.policy();
    rig.api.inject(anything, problem('token-expired'), 1);
    const results = await Promise.all(Array.from({ length: 20 }, () => sendTable(client).result));
    expect([results.map(({ status }) => status), answers]).toEqual([Array(20).fill('accepted'), []]);
  });

  test('that stays down is named, with its error as the cause', async () => {
    const cause = new Error('HTTP 502');
    const client = rig.client({ token: () => Promise.reject(cause), patienceSeconds: 0.5 });
    await expect(client.list()).rejects.toMatchObject({
      code: 'no-token',
      message: 'Could not get a token: HTTP 502.',
      cause,
    });
  });
});

describe('a cancel while the API is down', () => {
  async function storedUpload(options) {
    const client = rig.client(options);
    rig.api.inject(isCall('/verdicts'), answer(503));
    const upload = sendTable(client);
    await until(() => upload.status === 'validating');
    return { upload, mend: rig.api.inject(anything, answer(503)) };
  }

  test('of a stored file keeps trying, and says cancelled only once the server knows', async () => {
    const { upload, mend } = await storedUpload();
    const cancelled = upload.cancel();
    await until(() => rig.api.requests.filter(isDelete).length === 3);
    expect(upload).toMatchObject({ status: 'validating', cancelling: true, activity: 'retrying' });
    mend();
    await cancelled;
    expect((await upload.result).status).toBe('cancelled');
    const held = await rig
      .client()
      .get(upload.id)
      .catch(({ code }) => ({ status: code }));
    expect(held.status).toMatch(/^(cancelled|not-found)$/);
  });

  test('of a stored file says that the server was not told, once patience is over', async () => {
    const { upload } = await storedUpload({ patienceSeconds: 1 });
    await upload.cancel();
    expect(await upload.result).toMatchObject({ status: 'failed', reason: { code: 'not-cancelled' } });
  });

  test('of a partly sent file ends it at once, and says later that the server was not told', async () => {
    rig.store.inject(part(1), holdUntil(deferred().promise));
    const upload = rig.client({ patienceSeconds: 1 }).upload(video, { name: 'v.mp4' });
    await until(() => upload.id);
    rig.api.inject(anything, answer(503));
    const cancelled = upload.cancel();
    expect(upload.status).toBe('cancelled');
    await cancelled;
    expect(upload.reason.code).toBe('not-cancelled');
  });
});

describe('a download', () => {
  const bytes = mp4(4 * MiB);
  const afterOneMiB = (end) => async (exchange) => {
    const real = await exchange.forward();
    const body = Buffer.concat(await real.toArray());
    exchange.response.writeHead(real.statusCode, real.headers);
    exchange.response.write(body.subarray(0, MiB), () => end(exchange.response));
  };

  test.each([
    ['goes silent', afterOneMiB(() => {})],
    ['hangs up', afterOneMiB((response) => response.destroy())],
    ["is hidden by a proxy's page", answer(200, PAGE)],
    ['is hidden by a 522', answer(522, PAGE)],
  ])('recovers when the store %s', async (_, fault) => {
    const client = rig.client({ stallSeconds: 1 });
    const { id } = await client.upload(bytes, { name: 'v.mp4' }).result;
    rig.store.clear();
    rig.store.inject(anything, fault, 2);
    const received = await new Response(await client.download(id)).arrayBuffer();
    expect(bytes.equals(Buffer.from(received))).toBe(true);
    expect(rig.store.requests.length).toBeGreaterThanOrEqual(3);
  });
});
