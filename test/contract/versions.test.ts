import { randomUUID } from 'node:crypto';
import { GetObjectCommand } from '@aws-sdk/client-s3';
import { createPresignedPost } from '@aws-sdk/s3-presigned-post';
import { getSignedUrl } from '@aws-sdk/s3-request-presigner';
import { expect, test } from 'vitest';
import { crc64 } from '../support/api.ts';
import { answerOf, outcomeOf, postForm, read, sendParts } from './helpers.ts';
import { contractTarget, exceptOnLocalStack } from './target.ts';

const target = contractTarget();
const text = async (request) => String(await read(target.s3, request));
const sourceOf = ({ Bucket, Key, VersionId }) =>
  `${Bucket}/${Key}?versionId=${encodeURIComponent(VersionId)}`;

/** Writes one key once for each body. */
async function written(bodies: string[], Key: string = randomUUID()) {
  const place = { Bucket: target.watched.bucket, Key };
  const versions = [];
  for (const Body of bodies) {
    versions.push({ ...place, VersionId: (await target.s3.putObject({ ...place, Body })).VersionId });
  }
  return { place, versions };
}

const listed = ({ Bucket, Key }, options = {}) =>
  target.s3.listObjectVersions({ Bucket, Prefix: Key, ...options });

test('a put, a form and a completion each make a version, even of the same bytes', async () => {
  const { place, versions } = await written(['same']);
  const posted = await postForm(await createPresignedPost(target.s3, place), 'same');
  const { completion } = await sendParts(target.s3, place, ['same']);
  const completed = await target.s3.completeMultipartUpload(completion);
  const ids = [completed.VersionId, posted.headers.get('x-amz-version-id'), versions[0].VersionId];

  expect(new Set(ids).size).toBe(3);
  expect((await listed(place)).Versions).toMatchObject(
    ids.map((VersionId, index) => ({ VersionId, IsLatest: index === 0, Size: 4 })),
  );
  expect((await target.s3.headObject(place)).VersionId).toBe(completed.VersionId);
});

test('a replaced version can still be described, read in ranges and read by a presigned URL', async () => {
  const [old] = (await written(['first', 'the second'])).versions;
  expect(await target.s3.headObject({ ...old, ChecksumMode: 'ENABLED' })).toMatchObject({
    VersionId: old.VersionId,
    ContentLength: 5,
    ChecksumCRC64NVME: await crc64(Buffer.from('first')),
  });
  expect(await text({ ...old, Range: 'bytes=1-3' })).toBe('irs');
  const url = await getSignedUrl(target.s3, new GetObjectCommand(old));
  expect(await (await fetch(url)).text()).toBe('first');
});

test('a presigned URL for one version cannot be turned to another', async () => {
  const [old, latest] = (await written(['first', 'second'])).versions;
  const url = new URL(await getSignedUrl(target.s3, new GetObjectCommand(old)));
  url.searchParams.set('versionId', latest.VersionId);
  expect(await answerOf(fetch(url))).toBe('403 SignatureDoesNotMatch');
});

test('a replaced version can be copied, whole or in ranges', async () => {
  const [old] = (await written(['first', 'second'])).versions;
  const [whole, ranged] = [target.place(), target.place()];
  const copy = await target.s3.copyObject({
    ...whole,
    CopySource: sourceOf(old),
    TaggingDirective: 'REPLACE',
  });
  expect([copy.CopySourceVersionId, copy.VersionId, await text(whole)]).toEqual([
    old.VersionId,
    undefined,
    'first',
  ]);

  const { upload } = await sendParts(target.s3, ranged, []);
  const part = { PartNumber: 1, CopySource: sourceOf(old), CopySourceRange: 'bytes=0-2' };
  const { CopyPartResult } = await target.s3.uploadPartCopy({ ...upload, ...part });
  const Parts = [{ PartNumber: 1, ETag: CopyPartResult.ETag }];
  await target.s3.completeMultipartUpload({ ...upload, MultipartUpload: { Parts } });
  expect(await text(ranged)).toBe('fir');
});

test('deleting the latest version makes the one before current, and the last leaves nothing', async () => {
  const { place, versions } = await written(['first', 'second']);
  await target.s3.deleteObject(versions[1]);
  expect(await text(place)).toBe('first');
  await target.s3.deleteObject(versions[0]);
  const { Versions, DeleteMarkers } = await listed(place);
  expect([Versions, DeleteMarkers]).toEqual([undefined, undefined]);
});

test('a deleted version cannot be read or copied', async () => {
  const [old] = (await written(['first', 'second'])).versions;
  await target.s3.deleteObject(old);
  expect(await outcomeOf(target.s3.getObject(old))).toBe('404 NoSuchVersion');
  expect(await outcomeOf(target.s3.headObject(old))).toBe('404 NotFound');
  expect(await outcomeOf(target.s3.copyObject({ ...target.place(), CopySource: sourceOf(old) }))).toBe(
    '404 NoSuchVersion',
  );
});

test('a version can be deleted twice', async (context) => {
  exceptOnLocalStack(context, 'it answers 400 for a version that is gone, while its key has others');
  const [old] = (await written(['first', 'second'])).versions;
  await target.s3.deleteObject(old);
  expect(await outcomeOf(target.s3.deleteObject(old))).toBe('ok');
});

test('one call deletes the versions that it names, and a quiet answer lists none of them', async () => {
  const [a, b] = [await written(['first', 'second']), await written(['only'])];
  const Objects = [a.versions[0], b.versions[0]].map(({ Key, VersionId }) => ({ Key, VersionId }));
  const answer = await target.s3.deleteObjects({ Bucket: a.place.Bucket, Delete: { Objects, Quiet: true } });
  expect([answer.Deleted, answer.Errors]).toEqual([undefined, undefined]);
  expect((await listed(a.place)).Versions).toMatchObject([{ VersionId: a.versions[1].VersionId }]);
  const { Versions, DeleteMarkers } = await listed(b.place);
  expect([Versions, DeleteMarkers]).toEqual([undefined, undefined]);
});

test('a version that is gone does not keep the others in its call from being deleted', async () => {
  const [gone, held] = [await written(['gone']), await written(['held'])];
  await target.s3.deleteObject(gone.versions[0]);
  const Objects = [gone.versions[0], held.versions[0]].map(({ Key, VersionId }) => ({ Key, VersionId }));
  const { Errors = [] } = await target.s3.deleteObjects({ Bucket: held.place.Bucket, Delete: { Objects } });
  expect(Errors.filter(({ Code }) => Code !== 'NoSuchVersion')).toEqual([]);
  expect((await listed(held.place)).Versions).toBeUndefined();
});

test('a delete that names no version only hides the object behind a marker', async () => {
  const { place, versions } = await written(['kept']);
  const { DeleteMarker, VersionId } = await target.s3.deleteObject(place);
  expect(DeleteMarker).toBe(true);
  expect(await outcomeOf(target.s3.getObject(place))).toBe('404 NoSuchKey');
  expect(await outcomeOf(target.s3.getObject({ ...place, VersionId }))).toBe('405 MethodNotAllowed');
  expect((await target.s3.listObjectsV2({ Bucket: place.Bucket, Prefix: place.Key })).KeyCount).toBe(0);
  expect(await listed(place)).toMatchObject({
    Versions: [{ IsLatest: false }],
    DeleteMarkers: [{ VersionId, IsLatest: true }],
  });
  expect(await text(versions[0])).toBe('kept');

  await target.s3.deleteObject({ ...place, VersionId });
  expect(await text(place)).toBe('kept');
});

test('versions are listed by key, newest first, in pages that may end within a key', async () => {
  const prefix = { Bucket: target.watched.bucket, Key: randomUUID() };
  const b = await written(['1', '2'], `${prefix.Key}/b`);
  const a = await written(['1', '2', '3'], `${prefix.Key}/a`);
  const found = [];
  let page = {};
  do {
    page = await listed(prefix, {
      MaxKeys: 2,
      KeyMarker: page.NextKeyMarker,
      VersionIdMarker: page.NextVersionIdMarker,
    });
    found.push(...page.Versions.map((version) => version.VersionId));
  } while (page.IsTruncated);
  expect(found).toEqual(
    [...a.versions.reverse(), ...b.versions.reverse()].map((version) => version.VersionId),
  );
});

test('an object from before versioning is the version "null", which a later write leaves alone', async () => {
  const place = { Bucket: target.upgraded.bucket, Key: 'old' };
  const old = { ...place, VersionId: 'null' };
  await target.s3.putObject({ ...place, Body: 'before' });
  expect((await target.s3.headObject(place)).VersionId).toBeUndefined();
  expect(await text(old)).toBe('before');

  await target.upgraded.enableVersioning();
  expect((await target.s3.headObject(place)).VersionId).toBe('null');
  const { VersionId } = await target.s3.putObject({ ...place, Body: 'after' });
  expect((await listed(place)).Versions).toMatchObject([{ VersionId }, { VersionId: 'null' }]);
  const copy = target.place();
  await target.s3.copyObject({ ...copy, CopySource: sourceOf(old) });
  expect([await text(old), await text(copy)]).toEqual(['before', 'before']);

  await target.s3.deleteObject(old);
  expect((await listed(place)).Versions).toMatchObject([{ VersionId }]);
});
