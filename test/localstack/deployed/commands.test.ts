import { expect, it } from 'vitest';
import { apiAt } from '../../support/api.ts';
import { png, windowsProgram } from '../../support/samples.ts';
import { airlock, outputOf, upload } from '../stack.ts';

it('airlock doctor finds every stage working', async () => {
  const { status, stdout, stderr } = await airlock(['doctor']);
  expect(status, stdout + stderr).toBe(0);
});

it('airlock ticket prints a ticket that the deployed API takes, with its limits', async () => {
  const { stdout: ticket } = await airlock(['ticket', '--owner', 'guest', '--upload-only']);
  const api = apiAt(await outputOf('AirlockApiUrl'), ticket);
  expect((await api.upload('photo.png', png())).status).toBe('accepted');
  expect((await api.request('GET', '/uploads')).status).toBe(403);
});

it('airlock quarantine lists, releases and purges', async () => {
  const listed = async () => (await airlock(['quarantine', 'list', '--json'])).stdout;
  const released = await upload('tool.jpg', windowsProgram());
  const purged = await upload('cat.jpg', windowsProgram());
  expect(await listed()).toMatch(new RegExp(`^(?=.*${released.id})(?=.*${purged.id})`, 's'));

  expect((await airlock(['quarantine', 'release', released.id])).status).toBe(0);
  expect((await airlock(['quarantine', 'purge', purged.id])).status).toBe(0);
  expect(await listed()).not.toMatch(new RegExp(`${released.id}|${purged.id}`));
  const own = (await airlock(['list', '--json'])).stdout.split('\n').map((line) => JSON.parse(line));
  expect(own.find(({ id }) => id === released.id).status).toBe('accepted');
});

it('airlock open says that this stack has no site', async () => {
  const { status, stderr } = await airlock(['open', '--no-browser']);
  expect([status, stderr]).toEqual([1, expect.stringContaining('has no UploadSite')]);
});
