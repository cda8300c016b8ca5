import { describe, expect, test } from 'vitest';
import { isForm, isPart, part } from '../client/requests.ts';
import { deferred, PART, setUpRig, until } from '../client/rig.ts';
import { hang, holdUntil, s3Error } from '../support/fault-proxy.ts';
import { mp4, png } from '../support/samples.ts';
import { setUpApp } from './app.ts';
import { VERSIONS } from './versions.ts';

const rig = setUpRig();
const video = mp4(2 * PART + 1000);
const storeFull = s3Error(507, 'InsufficientStorage', 'Full');
const isSending = () => rig.store.requests.some((seen) => isPart(seen) && seen.open);
const onlyUpload = async () => (await rig.client().list()).uploads[0];
const statusOf = async (id) => (await rig.client().get(id)).status;

/** Each waits for the other parts, so that the test knows exactly what is stored. */
const afterTheOthers = (fault) => async (exchange) => {
  await until(() => rig.partsStored() === 2);
  await fault(exchange);
};

describe.each(VERSIONS)('Uppy $major', (version) => {
  const app = setUpApp(rig, version);

  /** Leaves parts 1 and 3 stored, and the first try at part 2 to `fault`. */
  async function uploadVideoUntil(fault) {
    rig.store.inject(part(2), afterTheOthers(fault), 1);
    await app.open();
    const path = await rig.write('talk.mp4', video);
    await app.choosePaths(path);
    await app.upload();
    await until(() => rig.partsStored() === 2 && rig.partsSent().length === 3);
    return path;
  }

  test.each([
    ['one file', () => app.press('talk.mp4', 'Pause upload'), () => app.press('talk.mp4', 'Resume upload')],
    ['all files', () => statusButton('Pause').click(), () => statusButton('Resume').click()],
  ])('pauses and resumes %s without sending stored parts again', async (_, pause, resume) => {
    await uploadVideoUntil(hang);
    await pause();
    await until(() => !isSending());
    expect(await onlyUpload()).toMatchObject({ status: 'uploading' });
    expect(rig.partsSent()).toEqual([1, 2, 3]);

    await resume();
    await app.expectAccepted('talk.mp4', video);
    expect(rig.partsSent()).toEqual([1, 2, 2, 3]);
  });

  function statusButton(name) {
    return app.page.locator('.uppy-StatusBar').getByRole('button', { name });
  }

  test.each([
    ['its Remove button', () => app.press('talk.mp4', /Remove file/)],
    ['the Cancel button', () => statusButton('Cancel').click()],
    ['uppy.clear()', () => app.page.evaluate(() => uppy.clear())],
  ])('cancels an upload on the server through %s', async (_, cancel) => {
    await uploadVideoUntil(hang);
    const { id } = await onlyUpload();
    await cancel();

    await until(async () => !isSending() && (await statusOf(id)) === 'cancelled');
    expect([await app.count('upload-success'), await app.count('upload-error')]).toEqual([0, 0]);
  });

  test('uploads a file that is removed and at once added again', async () => {
    await uploadVideoUntil(hang);
    await app.page.evaluate(() => {
      const [{ id, data }] = uppy.getFiles();
      uppy.removeFile(id);
      uppy.addFile(data);
      return uppy.upload();
    });
    await app.expectAccepted('talk.mp4', video);
    expect(await app.count('upload-error')).toBe(0);
  });

  test('fails running uploads when the plugin is removed', async () => {
    await uploadVideoUntil(hang);
    await app.page.evaluate(() => uppy.removePlugin(uppy.getPlugin('Airlock')));
    expect(await app.completed()).toEqual({ successful: [], failed: ['talk.mp4'] });
    expect((await app.file('talk.mp4')).error).toBe('The upload of talk.mp4 was cancelled.');
  });

  test('retries a failed upload from its stored parts', async () => {
    await uploadVideoUntil(storeFull);
    expect(await app.completed()).toEqual({ successful: [], failed: ['talk.mp4'] });
    const { response } = await app.file('talk.mp4');
    expect(response).toMatchObject({ status: 0, body: { status: 'failed', reason: { code: 'store-full' } } });

    await app.press('talk.mp4', 'Retry upload');
    await app.expectAccepted('talk.mp4', video);
    expect((await app.file('talk.mp4')).response.body.id).toBe(response.body.id);
    expect(rig.partsSent().filter((number) => number === 2)).toHaveLength(2);
    expect(rig.store.requests.filter(part(3))).toHaveLength(1);
  });

  test('fails an upload that was cancelled elsewhere, and starts it again on retry', async () => {
    const sending = deferred();
    await uploadVideoUntil(holdUntil(sending.promise));
    await rig.client().delete((await onlyUpload()).id);
    sending.resolve();
    await app.completed();
    expect((await app.file('talk.mp4')).response.body.status).toBe('cancelled');

    await app.press('talk.mp4', 'Retry upload');
    await app.expectAccepted('talk.mp4', video);
  });

  test('discards the parts of a failed file that is removed, and keeps an accepted one', async () => {
    await uploadVideoUntil(storeFull);
    await app.completed();
    const failed = await onlyUpload();
    await app.press('talk.mp4', /Remove file/);
    await until(async () => (await statusOf(failed.id)) === 'cancelled');

    await app.choose({ 'kept.png': png() });
    await app.upload();
    await app.completed(2);
    const { body } = (await app.file('kept.png')).response;
    await app.page.evaluate(() => uppy.destroy());
    await rig.expectAccepted(body, png());
    expect(rig.api.requests.filter(({ method }) => method === 'DELETE')).toHaveLength(1);
  });

  test('does not count a file as successful while its retry is under way', async () => {
    const [parts, form] = [deferred(), deferred()];
    rig.store.inject(isPart, holdUntil(parts.promise));
    rig.store.inject(isForm, storeFull, 1);
    rig.store.inject(isForm, (exchange) => form.promise.then(() => storeFull(exchange)));
    await app.open();
    await app.choose({ 'a.png': png(), 'talk.mp4': video });
    await app.upload();
    await app.press('a.png', 'Retry upload');
    parts.resolve();
    await app.expectAccepted('talk.mp4', video);
    form.resolve();

    expect(await app.completed()).toEqual({ successful: ['talk.mp4'], failed: ['a.png'] });
  });

  test('warns of a passing fault, and rides it out', async () => {
    await uploadVideoUntil(s3Error(503, 'SlowDown', 'Wait'));
    await app.expectAccepted('talk.mp4', video);
    const warnings = await app.page.evaluate(() => seen['upload-stalled'].map(([{ message }]) => message));
    expect(warnings).toEqual([expect.stringContaining('503 SlowDown')]);
    expect(await app.count('upload-error')).toBe(0);
  });

  test('resumes after a reload when the same file is chosen', async () => {
    const path = await uploadVideoUntil(hang);
    await app.load();
    await app.choosePaths(path);
    await app.upload();
    await app.expectAccepted('talk.mp4', video);
    expect(rig.partsSent()).toEqual([1, 2, 2, 3]);
  });

  test('asks for a fresh token when its own has expired', async () => {
    const tokens = [await rig.pipeline.ticket(rig.owner, { expiresIn: 1 }), rig.token];
    const isRefused = () =>
      rig
        .client({ token: tokens[0] })
        .policy()
        .then(
          () => false,
          () => true,
        );
    await until(isRefused);
    await app.open({ token: () => tokens.shift() });
    await app.choose({ 'a.png': png() });
    await app.upload();
    await app.expectAccepted('a.png', png());
    expect(tokens).toEqual([]);
  });

  test('retries with the client that setOptions gave it', async () => {
    await app.open({ client: { token: 'wrong' } });
    await app.choose({ 'a.png': png() });
    await app.upload();
    await app.completed();
    expect((await app.file('a.png')).response.body.reason.code).toBe('unauthorized');

    const options = { url: rig.api.url, token: rig.token };
    await app.page.evaluate(
      (all) => uppy.getPlugin('Airlock').setOptions({ client: new AirlockClient(all) }),
      options,
    );
    await statusButton('Retry').click();
    await app.expectAccepted('a.png', png());
  });
});
