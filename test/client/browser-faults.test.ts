import { utimes } from 'node:fs/promises';
import { beforeAll, expect, test } from 'vitest';
import { answer, hang, holdUntil, loseAnswer, resetAfter, s3Error } from '../support/fault-proxy.ts';
import { csv, mp4 } from '../support/samples.ts';
import { choose, prepare, resultOf, setUpBrowser } from './page.ts';
import { isCall, isCompletion, isForm, isPart, part } from './requests.ts';
import { deferred, MiB, PART, setUpRig, until } from './rig.ts';

const rig = setUpRig();
const openPage = setUpBrowser(rig);
const video = mp4(2 * PART + 123);
let videoPath: string;

beforeAll(async () => {
  videoPath = await rig.write('holiday.mp4', video);
});

/** Starts the video with its second part never answered, and waits until the others are stored. */
async function startStuck(page) {
  rig.store.inject(part(2), hang, 1);
  await choose(page, videoPath);
  await until(() => page.evaluate(() => upload.parts.join() === 'stored,sending,stored'));
  await until(() => rig.store.requests.find(part(2))?.bytes === PART);
}

/** A client whose checksum is ready before its last part is stored would otherwise never call `/complete`. */
function refuseCompletionAtStore() {
  rig.store.inject(isCompletion, answer(503));
}

test.each([
  ['403 expired', s3Error(403, 'AccessDenied', 'Request has expired')],
  ['400 ExpiredToken', s3Error(400, 'ExpiredToken', 'The provided token has expired.')],
])('signs again after %s', async (_, fault) => {
  // The checksum goes to the same route, at any time, but without a list of parts.
  const hasSignedAgain = () =>
    rig.api.requests.some((seen) => isCall('/parts')(seen) && seen.text.includes('"parts"'));
  rig.store.inject((seen) => isPart(seen) && !hasSignedAgain(), fault);
  const page = await openPage();
  await choose(page, videoPath);
  await rig.expectAccepted(await resultOf(page), video);
  expect(hasSignedAgain()).toBe(true);
});

test('tells a file that changed on disk from a network error, and asks for it again', async () => {
  const held = deferred();
  rig.store.inject(part(1), holdUntil(held.promise));
  const path = await rig.write('changing.mp4', video);
  await utimes(path, 1000, 1000);
  const page = await openPage({ connections: 1 });
  await choose(page, path);
  await until(() => rig.partsSent().length);
  await rig.write('changing.mp4', Buffer.from(video).fill(7, 10_000));
  held.resolve();
  expect(await resultOf(page)).toMatchObject({
    status: 'failed',
    reason: { code: 'file-changed', message: expect.stringContaining('Choose it again') },
  });
  expect(await page.evaluate(() => events.activities)).not.toContain('retrying');
});

test('holds a wake lock while sending, and carries on after sleeping all the same', async () => {
  const page = await openPage();
  await page.evaluate(() => {
    // A headless browser has no screen to keep on, and refuses the real lock.
    window.locks = 0;
    navigator.wakeLock.request = async () => {
      locks++;
      return { release: () => locks-- };
    };
  });
  await startStuck(page);
  expect(await page.evaluate(() => locks)).toBe(1);
  await page.clock.setSystemTime(Date.now() + 3600_000);
  const devtools = await page.context().newCDPSession(page);
  await devtools.send('Page.setWebLifecycleState', { state: 'frozen' });
  await rig.store.goDown();
  await rig.store.comeUp();
  await devtools.send('Page.setWebLifecycleState', { state: 'active' });
  await rig.expectAccepted(await resultOf(page), video);
  expect(await page.evaluate(() => locks)).toBe(0);
});

test('waits while offline, for longer than its patience', async () => {
  const page = await openPage({ patienceSeconds: 0 });
  await page.evaluate(() => client.policy());
  await startStuck(page);
  await page.context().setOffline(true);
  await rig.store.goDown();
  await until(() => page.evaluate(() => upload.activity === 'offline'));
  await page.waitForTimeout(1000);
  expect(await page.evaluate(() => upload.status)).toBe('uploading');
  await rig.store.comeUp();
  await page.context().setOffline(false);
  await rig.expectAccepted(await resultOf(page), video);
});

test('aborts a request that makes no progress', async () => {
  rig.store.inject(isForm, hang, 1);
  const page = await openPage({ stallSeconds: 1 });
  await choose(page, await rig.write('a.csv', csv()));
  await rig.expectAccepted(await resultOf(page), csv());
  expect(rig.store.requests.filter(isForm).map(({ open, status }) => [open, status])).toEqual([
    [false, undefined],
    [false, 204],
  ]);
});

test('retries an abort that nobody asked for', async () => {
  const page = await openPage({ stallSeconds: 600 });
  await startStuck(page);
  await page.evaluate(() => window.stop());
  await rig.expectAccepted(await resultOf(page), video);
});

test('reports progress that only rises, and one final event', async () => {
  rig.store.link.bytesPerSecond = 20 * MiB;
  rig.store.inject(part(1), resetAfter(4 * MiB), 2);
  refuseCompletionAtStore();
  rig.api.inject(isCall('/complete'), loseAnswer, 2);
  const page = await openPage();
  await choose(page, videoPath);
  await rig.expectAccepted(await resultOf(page), video);
  const { progress, done } = await page.evaluate(() => events);
  expect(progress).toEqual(progress.toSorted((a, b) => a - b));
  expect(new Set(progress).size).toBeGreaterThan(2);
  expect([progress.at(-1), done.length]).toEqual([video.length, 1]);
});

test('finishes a file while the parts of another fill every connection', async () => {
  refuseCompletionAtStore();
  const held = deferred();
  rig.api.inject(
    isCall('/complete'),
    async (exchange) => {
      await held.promise;
      await answer(503)(exchange);
    },
    1,
  );
  const page = await openPage();
  await choose(page, videoPath);
  await until(() => rig.api.requests.some(isCall('/complete')));
  rig.store.inject(isPart, hang);
  await page.evaluate(async (size) => {
    const head = document.querySelector('input').files[0].slice(0, 4096);
    client.upload(new Blob([head, new Uint8Array(size)]), { name: 'big.mp4' });
  }, 13 * PART);
  await until(() => rig.store.requests.filter((seen) => isPart(seen) && seen.open).length === 12);
  held.resolve();
  expect((await resultOf(page)).status).toBe('accepted');
});

test('repeats every kind of API call whose answer is lost, and makes one upload of it', async () => {
  refuseCompletionAtStore();
  // Twice, because the browser itself repeats a request once if its connection was a reused one.
  for (const call of ['/uploads', '/parts', '/complete', '/verdicts', '/status'])
    rig.api.inject(isCall(call), loseAnswer, 2);
  rig.store.inject(part(1), s3Error(403, 'AccessDenied', 'Request has expired'), 1);
  const page = await openPage();
  await page.evaluate(() => client.policy());
  await choose(page, videoPath);
  await rig.expectAccepted(await resultOf(page), video);
  expect((await rig.client().list()).uploads).toHaveLength(1);
});

test('resumes after a reload without sending stored parts again', async () => {
  const page = await openPage();
  await startStuck(page);
  await page.reload();
  rig.store.clear();
  await prepare(page, { url: rig.api.url, token: rig.token });
  expect(await page.evaluate(() => client.unfinished())).toMatchObject([
    { name: 'holiday.mp4', sent: PART + 123 },
  ]);
  await choose(page, videoPath);
  const result = await resultOf(page);
  expect([rig.partsSent(), await page.evaluate(() => localStorage.length)]).toEqual([[2], 0]);
  await rig.expectAccepted(result, video);
});

test('sends a part again that was acknowledged but never stored', async () => {
  rig.store.inject(part(2), answer(200), 1);
  const page = await openPage();
  await choose(page, videoPath);
  await rig.expectAccepted(await resultOf(page), video);
  expect(rig.partsSent()).toEqual([1, 2, 2, 3]);
});

test('sends a form again that was acknowledged but never stored', async () => {
  rig.store.inject(isForm, answer(204), 1);
  const page = await openPage();
  await choose(page, await rig.write('a.csv', csv()));
  await rig.expectAccepted(await resultOf(page), csv());
  expect(rig.store.requests.filter(isForm)).toHaveLength(2);
});

test.each([-1, 1])('is not troubled by a clock that is %i year off', async (years) => {
  const page = await openPage();
  await page.clock.setSystemTime(Date.now() + years * 365 * 86_400_000);
  await choose(page, videoPath);
  await rig.expectAccepted(await resultOf(page), video);
  expect(rig.api.requests.filter(({ text }) => text.includes('"parts"'))).toEqual([]);
});

test('reports a full disk as final', async () => {
  rig.store.inject(isForm, s3Error(507, 'InsufficientStorage', 'The disk is full.'));
  const page = await openPage();
  await choose(page, await rig.write('a.csv', csv()));
  expect((await resultOf(page)).reason.code).toBe('store-full');
  expect(rig.store.requests.filter(isForm)).toHaveLength(1);
});

test.each([
  { connections: 12, size: 64 * 1024, handedOver: 24 },
  { connections: 12, size: 64 * 1024 + 1, handedOver: 12 },
  { connections: 4, size: 100, handedOver: 4 },
])(
  'on $connections connections, hands the browser $handedOver files of $size bytes at a time',
  async ({ connections, size, handedOver }) => {
    rig.store.inject(isForm, hang);
    const page = await openPage({ connections, stallSeconds: 3600 });
    await page.evaluate((size) => {
      const file = new File([new Uint8Array(size)], 'a.mp4');
      window.uploads = Array.from({ length: 26 }, () => client.upload(file));
    }, size);
    await until(() => page.evaluate(() => uploads.every(({ id }) => id)));
    await until(() => rig.store.requests.filter(isForm).length === connections);
    const sending = await page.evaluate(() => uploads.filter(({ parts }) => parts[0] === 'sending').length);
    expect(sending).toBe(handedOver);
  },
);

test('waits for an API that has never answered, and says early that its address may be wrong', async () => {
  const page = await openPage();
  await rig.api.goDown();
  await choose(page, await rig.write('a.csv', csv()));
  await until(() => page.evaluate(() => upload.reason));
  // Longer than a command waits.
  await page.waitForTimeout(8000);
  const waiting = await page.evaluate(() => [upload.activity, upload.reason]);
  await rig.api.comeUp();
  expect(waiting).toEqual([
    'retrying',
    { code: 'no-contact', message: expect.stringContaining('Its address may be wrong') },
  ]);
  await rig.expectAccepted(await resultOf(page), csv());
});
