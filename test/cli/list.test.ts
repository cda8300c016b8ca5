import { expect, test } from 'vitest';
import { png } from '../support/samples.ts';
import { setUpCliRig } from './rig.ts';
import { expectError } from './run.ts';

const rig = setUpCliRig();

test('list reads every page, newest first, and stops quietly when its reader leaves', async () => {
  const names = Array.from({ length: 120 }, (_, index) => `${index}.png`);
  for (const batch of [names.slice(0, 60), names.slice(60)]) {
    await rig.direct().request('POST', '/uploads', { files: batch.map((name) => ({ name, size: 100 })) });
  }
  const sh = rig.shell();
  const { code, json } = await sh.run(['list', '--json']);
  expect([code, json().map(({ name }) => name)]).toEqual([0, names.toReversed()]);
  expect(json()[0]).toMatchObject({ size: 100, status: 'uploading', contentType: null, reason: null });

  const { child, finished } = sh.start(['list']);
  child.stdout.destroy();
  expect(await finished).toMatchObject({ code: 0, stderr: '' });
});

test('a name cannot act on the terminal, and JSON gives it back unchanged', async () => {
  const name = 'a\x1b[2J\n\x9b"\u202egnp.png';
  await rig.direct().upload(name, png(), { metadata: { note: name } });
  const sh = rig.shell();
  expect((await sh.run(['list'])).stdout).toMatch(
    /^accepted .* {2}a\\u001b\[2J\\u000a\\u009b"\\u202egnp.png\n$/,
  );
  const { stdout, json } = await sh.run(['list', '--json']);
  expect(stdout).toMatch(/^[ -~]+\n$/);
  expect(json()).toMatchObject([{ name, metadata: { note: name } }]);
});

test('delete carries on past an id that fails, and says which it was', async () => {
  const { id } = await rig.direct().upload('a.png', png());
  const sh = rig.shell();
  expect(await sh.run(['delete', 'unknown', id])).toMatchObject({
    code: 1,
    stdout: `deleted ${id}\n`,
    stderr: 'error: unknown: There is no upload with this id.\n',
  });
  expect(await sh.run(['list'])).toMatchObject({ code: 0, stdout: '', stderr: 'No uploads.\n' });
});

test('an upload-only ticket is told that it may not list', async () => {
  const token = await rig.pipeline.ticket('guest', { uploadOnly: true });
  expectError(await rig.shell().run(['list', '--token', token]), /upload/);
});
