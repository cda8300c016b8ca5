import { createPresignedPost } from '@aws-sdk/s3-presigned-post';
import { expect, test } from 'vitest';
import { crc64 } from '../support/api.ts';
import { noise } from '../support/samples.ts';
import { answerOf, outcomeOf, postForm, read } from './helpers.ts';
import { contractTarget, exceptOnLocalStack } from './target.ts';

const target = contractTarget();

async function signedForm(size: number, options = {}) {
  const place = target.place();
  const form = await createPresignedPost(target.s3, {
    ...place,
    Conditions: [['content-length-range', size, size]],
    ...options,
  });
  return { form, place, isStored: async () => (await outcomeOf(target.s3.headObject(place))) === 'ok' };
}

test.for([0, 1, 300_000])('a form stores its %i bytes', async (size) => {
  const { form, place } = await signedForm(size);
  expect((await postForm(form, noise(size))).status).toBe(204);
  expect((await read(target.s3, place)).equals(noise(size))).toBe(true);
});

test("a form's object gets S3's own CRC64NVME", async () => {
  const { form, place } = await signedForm(100_000);
  await postForm(form, noise(100_000));
  const { ChecksumCRC64NVME } = await target.s3.headObject({ ...place, ChecksumMode: 'ENABLED' });
  expect(ChecksumCRC64NVME).toBe(await crc64(noise(100_000)));
});

test('a form takes exactly the length that was signed', async () => {
  const { form, isStored } = await signedForm(100_000);
  expect(await answerOf(postForm(form, noise(100_001)))).toBe('400 EntityTooLarge');
  expect(await answerOf(postForm(form, noise(9_000_000)))).toBe('400 EntityTooLarge');
  expect(await answerOf(postForm(form, noise(99_999)))).toBe('400 EntityTooSmall');
  expect(await isStored()).toBe(false);
});

test('a form cannot be turned to another key', async () => {
  const { form } = await signedForm(1);
  expect(await answerOf(postForm(form, 'x', { key: 'another' }))).toBe('403 AccessDenied');
});

test('a form takes no field that its policy lacks', async (context) => {
  exceptOnLocalStack(context, 'it lets a form carry fields that the policy does not name');
  const { form, isStored } = await signedForm(1);
  expect(await answerOf(postForm(form, 'x', { 'Content-Type': 'text/html' }))).toBe('403 AccessDenied');
  expect(await isStored()).toBe(false);
});

test("a form's policy cannot be rewritten", async (context) => {
  exceptOnLocalStack(context, "it does not check a form's signature");
  const { form, isStored } = await signedForm(1);
  const Policy = btoa(atob(form.fields.Policy).replace('1,1]', '1,9]'));
  expect(await answerOf(postForm(form, 'longer', { Policy }))).toBe('403 SignatureDoesNotMatch');
  expect(await isStored()).toBe(false);
});

test('a form says that it has expired', async () => {
  const response = await postForm((await signedForm(1, { Expires: -5 })).form, 'x');
  expect(response.status).toBe(403);
  expect(await response.text()).toMatch(/<Code>AccessDenied<.*Policy expired/);
});

test('a form that is still valid overwrites its key, and refills it after a delete', async () => {
  const { form, place, isStored } = await signedForm(3);
  await postForm(form, 'one');
  await postForm(form, 'two');
  expect(String(await read(target.s3, place))).toBe('two');
  await target.s3.deleteObject(place);
  await postForm(form, 'six');
  expect(await isStored()).toBe(true);
});
