import { beforeAll, describe, expect, test } from 'vitest';
import { answer, hang, holdUntil, loseAnswer, s3Error } from '../support/fault-proxy.ts';
import { csv, mp4 } from '../support/samples.ts';
import { choose, resultOf, setUpBrowser } from './page.ts';
import { isCall, isCompletion, isPart, part } from './requests.ts';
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

describe('connecting ahead', () => {
  test('sends a preflight for each part while the create is unanswered, and logs nothing', async () => {
    const created = deferred();
    rig.api.inject(isCall('/uploads'), holdUntil(created.promise));
    const page = await openPage();
    const logged = [];
    page.on('console', (message) => /favicon/.test(message.location().url) || logged.push(message.text()));
    await page.evaluate(() => client.policy());
    expect(rig.store.requests).toEqual([]);

    await choose(page, videoPath);
    await until(() => preflights().filter(({ status }) => status === 200).length === 3);
    expect(
      preflights()
        .map(({ host }) => `http://${host}`)
        .sort(),
    ).toEqual([rig.store.url, rig.store.url, rig.store.altUrl]);
    created.resolve();
    await rig.expectAccepted(await resultOf(page), video);
    expect(
      rig.store.requests.filter((seen) => isPart(seen) && !seen.partNumber && seen.status < 400),
    ).toEqual([]);
    expect(logged).toEqual([]);
  });

  test('does so once for files that are chosen together', async () => {
    const page = await openPage();
    const statuses = await page.evaluate(async (text) => {
      await client.policy();
      const uploads = ['a', 'b', 'c'].map((name) => client.upload(new File([text], `${name}.csv`)));
      return (await Promise.all(uploads.map(({ result }) => result))).map(({ status }) => status);
    }, Buffer.from(csv()).toString());
    expect(statuses).toEqual(['accepted', 'accepted', 'accepted']);
    expect(preflights().filter(({ path }) => /\/0\.\d+$/.test(path))).toHaveLength(1);
  });
});
