import { rm, utimes, writeFile } from 'node:fs/promises';
import { beforeAll, describe, expect, test } from 'vitest';
import { answer, hang, holdUntil, loseAnswer, s3Error } from '../support/fault-proxy.ts';
import { mp4, png } from '../support/samples.ts';
import { choose, prepare, resultOf, setUpBrowser } from './page.ts';
import { isCall, isCompletion, part } from './requests.ts';
import { deferred, PART, setUpRig, until } from './rig.ts';

const rig = setUpRig();
const openPage = setUpBrowser(rig);
const video = mp4(2 * PART + 123);
let videoPath: string;

beforeAll(async () => {
  videoPath = await rig.write('holiday.mp4', video);
});

const preflights = () => rig.store.requests.filter(({ method }) => method === 'OPTIONS');

describe('completing at the store', () => {
  /** As on any real link, the checksum is ready before the last part is stored. */
  function holdLastPart() {
    const told = until(() => rig.api.requests.some((seen) => isCall('/parts')(seen) && seen.status));
    rig.store.inject(part(2), holdUntil(told), 1);
  }

  const starts = {
    Node: () => rig.client().upload(video, { name: 'holiday.mp4' }).result,
    async Chromium() {
      const page = await openPage();
      await choose(page, videoPath);
      return resultOf(page);
    },
  };

  test.each(Object.entries(starts))('needs no complete call and no preflight in %s', async (_, upload) => {
    holdLastPart();
    await rig.expectAccepted(await upload(), video);
    expect(rig.store.requests.filter(isCompletion).map(({ status }) => status)).toEqual([200]);
    expect(rig.api.requests.filter(isCall('/complete'))).toEqual([]);
    expect(preflights().filter(({ partNumber }) => !partNumber)).toEqual([]);
  });

  const withoutEtag = async ({ forward, response }) => {
    (await forward()).resume();
    response.end();
  };

  test.each([
    ['the URL has expired', isCompletion, s3Error(403, 'AccessDenied', 'Request has expired')],
    ['the store answers 200 with an error', isCompletion, s3Error(200, 'InternalError', 'Try again.')],
    ['a captive portal answers', isCompletion, answer(200, '<h1>Sign in</h1>')],
    ['the store never answers', isCompletion, hang],
    ['the answer is lost', isCompletion, loseAnswer],
    ['a proxy has dropped an ETag', part(1), withoutEtag],
  ])('falls back on the API when %s', async (_, matches, fault) => {
    holdLastPart();
    rig.store.inject(matches, fault);
    await rig.expectAccepted(await starts.Node(), video);
    expect(rig.store.requests.filter(isCompletion)).toHaveLength(1);
    expect(rig.api.requests.filter(isCall('/complete'))).toHaveLength(1);
    expect(rig.partsSent()).toEqual([1, 2, 3]);
  });

  test('does not wait for an API that is slow to take the checksum', async () => {
    const told = until(() => rig.api.requests.some(isCall('/parts')));
    rig.store.inject(part(2), holdUntil(told), 1);
    rig.api.inject(isCall('/parts'), hang);
    await rig.expectAccepted(await starts.Node(), video);
    expect(rig.store.requests.filter(isCompletion)).toEqual([]);
  });
});

describe('preparing', () => {
  const isPreflight = ({ method }) => method === 'OPTIONS';

  async function openLoggedPage() {
    const page = await openPage();
    const logged = [];
    page.on('console', (message) => /favicon/.test(message.location().url) || logged.push(message.text()));
    return { page, logged };
  }

  /** Loopback can answer between two statements of a script, which a real link is too slow for. */
  async function prepareOverALink(page) {
    const prepared = deferred();
    rig.store.holdPreflights(prepared.promise);
    await page.evaluate(() => Promise.all([client.prepare(), client.prepare()]));
    prepared.resolve();
    await until(() => preflights().filter(({ status }) => status).length === 12);
  }

  const storeAnswers = () => rig.store.requests.map(({ method, status }) => `${method} ${status}`);

  test('opens every connection with requests that succeed, logs nothing, and leaves a photo three requests', async () => {
    const { page, logged } = await openLoggedPage();
    await prepareOverALink(page);
    expect(storeAnswers()).toEqual(Array(12).fill('OPTIONS 200'));
    expect(rig.api.requests.filter(({ status }) => !(status < 300))).toEqual([]);

    rig.api.clear();
    rig.store.clear();
    await choose(page, await rig.write('photo.png', png(200_000)));
    expect(await resultOf(page)).toMatchObject({ status: 'accepted', verified: true });
    expect(rig.api.requests.map(({ url }) => url)).toEqual([
      '/v1/uploads?judging=on-call',
      '/v1/uploads/verdicts',
    ]);
    expect([rig.store.requests.map(({ method }) => method), logged]).toEqual([['POST'], []]);
  });

  test('opens them all again, and logs nothing, when the browser has their preflights cached', async () => {
    const { page, logged } = await openLoggedPage();
    await prepareOverALink(page);
    rig.store.clear();
    await prepare(page, { url: rig.api.url, token: rig.token });
    await prepareOverALink(page);
    expect([storeAnswers(), logged]).toEqual([Array(12).fill('OPTIONS 200'), []]);
  });

  test('after a policy call, connects for each part while the create is unanswered', async () => {
    const created = deferred();
    rig.api.inject(isCall('/uploads'), holdUntil(created.promise));
    const page = await openPage();
    await page.evaluate(() => client.policy());
    expect(rig.store.requests).toEqual([]);
    await choose(page, videoPath);
    await until(() => preflights().filter(({ status }) => status === 200).length === 3);
    expect(rig.store.requests.every(isPreflight)).toBe(true);
    created.resolve();
    await rig.expectAccepted(await resultOf(page), video);
  });

  test('never rejects', async () => {
    await expect(
      rig.client({ token: () => Promise.reject(new Error('down')) }).prepare(),
    ).resolves.toBeUndefined();
  });
});

describe('reading small files together', () => {
  const contents = Array.from({ length: 20 }, (_, index) => png(1000 + 37 * index));
  const SPOILT = 8;

  test.each([
    ['none has changed', undefined],
    ['one has grown', (path) => writeFile(path, png(5000))],
    ['one is gone', (path) => rm(path)],
  ])('gives each its own checksum when %s', async (_, spoil) => {
    const paths = await Promise.all(contents.map((bytes, index) => rig.write(`${index}.png`, bytes)));
    await utimes(paths[SPOILT], 1000, 1000);
    const page = await openPage();
    await page.evaluate(() => {
      document.querySelector('input').multiple = true;
    });
    await page.setInputFiles('input', paths);
    // A browser notes a file's size and date when it is first asked.
    await page.evaluate(() => [...document.querySelector('input').files].map(({ size }) => size));
    await spoil?.(paths[SPOILT]);

    const results = await page.evaluate(() =>
      Promise.all([...document.querySelector('input').files].map((file) => client.upload(file).result)),
    );

    expect(results).toHaveLength(contents.length);
    for (const [index, result] of results.entries()) {
      if (spoil && index === SPOILT)
        expect(result).toMatchObject({ status: 'failed', reason: { code: 'file-changed' } });
      else await rig.expectAccepted(result, contents[index]);
    }
  });
});
