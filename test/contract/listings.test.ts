import pMap from 'p-map';
import { expect, test } from 'vitest';
import { sendParts } from './helpers.ts';
import { contractTarget } from './target.ts';

const target = contractTarget();
const numbers = Array.from({ length: 1001 }, (_, index) => index + 1);
const putAll = (keys: string[]) =>
  pMap(keys, (key) => target.s3.putObject({ ...target.place(key), Body: 'x' }), { concurrency: 8 });
const keysOf = ({ Contents = [] }) => Contents.map(({ Key }) => Key);

test('objects list in the order of their UTF-8 bytes, within a prefix and after a key', async () => {
  // In UTF-16, the last two would change places.
  const keys = ['order/Z', 'order/a', 'order/a/b', 'order/é', 'order/\uff21', 'order/😀'];
  await putAll([...keys.toReversed(), 'order', 'order0']);
  const listing = { Bucket: target.bucket, Prefix: 'order/' };
  expect(keysOf(await target.s3.listObjectsV2(listing))).toEqual(keys);
  expect(keysOf(await target.s3.listObjectsV2({ ...listing, StartAfter: 'order/a', MaxKeys: 2 }))).toEqual(
    keys.slice(2, 4),
  );
  expect(await target.s3.listObjectsV2({ ...listing, MaxKeys: 6 })).toMatchObject({
    KeyCount: 6,
    IsTruncated: false,
  });
});

test('objects page at 1,000, and a page follows on even if the last key is gone', async () => {
  const keys = numbers.map((number) => `many/${String(number).padStart(4, '0')}`);
  await putAll(keys);
  const listing = { Bucket: target.bucket, Prefix: 'many/' };
  const first = await target.s3.listObjectsV2(listing);
  expect([keysOf(first), first.IsTruncated]).toEqual([keys.slice(0, 1000), true]);
  await target.s3.deleteObject(target.place(keys[999]));
  const second = await target.s3.listObjectsV2({
    ...listing,
    ContinuationToken: first.NextContinuationToken,
  });
  expect([keysOf(second), second.IsTruncated]).toEqual([keys.slice(1000), false]);
});

test('parts page at 1,000, in order, with their sizes and times', async () => {
  const { upload } = await sendParts(target.s3, target.place(), []);
  await pMap(
    numbers.toReversed(),
    (PartNumber) => target.s3.uploadPart({ ...upload, PartNumber, Body: 'xy' }),
    { concurrency: 8 },
  );
  const first = await target.s3.listParts(upload);
  expect([first.Parts?.map((part) => part.PartNumber), first.IsTruncated]).toEqual([
    numbers.slice(0, 1000),
    true,
  ]);
  expect(
    await target.s3.listParts({ ...upload, PartNumberMarker: first.NextPartNumberMarker }),
  ).toMatchObject({
    IsTruncated: false,
    Parts: [{ PartNumber: 1001, Size: 2, LastModified: expect.any(Date) }],
  });
});

test('unfinished uploads page by key and id, and leave out finished ones', async () => {
  const start = (key: string) => sendParts(target.s3, target.place(`open/${key}`), ['x']);
  const open = [await start('b'), await start('a'), await start('b')];
  await target.s3.completeMultipartUpload((await start('c')).completion);
  await target.s3.abortMultipartUpload((await start('d')).upload);

  const listing = { Bucket: target.bucket, Prefix: 'open/', MaxUploads: 2 };
  const first = await target.s3.listMultipartUploads(listing);
  const second = await target.s3.listMultipartUploads({
    ...listing,
    KeyMarker: first.NextKeyMarker,
    UploadIdMarker: first.NextUploadIdMarker,
  });
  expect([first.IsTruncated, second.IsTruncated]).toEqual([true, false]);
  const listed = [first, second].flatMap((page) => page.Uploads ?? []);
  expect(listed).toMatchObject(
    ['a', 'b', 'b'].map((key) => ({ Key: `open/${key}`, Initiated: expect.any(Date) })),
  );
  expect(listed.map(({ UploadId }) => UploadId).sort()).toEqual(
    open.map(({ upload }) => upload.UploadId).sort(),
  );
});
