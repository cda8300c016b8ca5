import { hash } from 'node:crypto';
import { Readable } from 'node:stream';
import { S3 } from '@aws-sdk/client-s3';
import { describe, expect, test } from 'vitest';
import { crc64 } from '../support/api.ts';
import { noise } from '../support/samples.ts';
import { outcomeOf, read } from './helpers.ts';
import { contractTarget, exceptOnLocalStack } from './target.ts';

const target = contractTarget();

async function stored(Body: string | Uint8Array = '0123456789') {
  const place = target.place();
  const { ETag } = await target.s3.putObject({ ...place, Body });
  return { place, ETag };
}

describe('objects', () => {
  test.for([0, 1, 8192, 8193, 700_000])(
    'returns the %i bytes that were put, with their MD5 as ETag',
    async (size) => {
      const bytes = noise(size);
      const { place, ETag } = await stored(bytes);
      expect((await read(target.s3, place)).equals(bytes)).toBe(true);
      expect(ETag).toBe(`"${hash('md5', bytes)}"`);
    },
  );

  test('keeps a content type and metadata, under a key of awkward characters', async () => {
    const place = target.place("a b+c/é日本&<'>(*)!=?#%20");
    await target.s3.putObject({ ...place, Body: 'x', ContentType: 'text/csv', Metadata: { colour: 'red' } });
    expect(await target.s3.headObject(place)).toMatchObject({
      ContentType: 'text/csv',
      ContentLength: 1,
      Metadata: { colour: 'red' },
    });
    const { Contents } = await target.s3.listObjectsV2({ Bucket: place.Bucket, Prefix: 'a b+' });
    expect(Contents).toMatchObject([{ Key: place.Key, Size: 1 }]);
  });

  test('answers 404 for a missing key, but deletes one without complaint', async () => {
    const { place } = await stored();
    await target.s3.deleteObject(place);
    expect(await outcomeOf(target.s3.getObject(place))).toBe('404 NoSuchKey');
    expect(await outcomeOf(target.s3.headObject(place))).toBe('404 NotFound');
    expect(await outcomeOf(target.s3.deleteObject(place))).toBe('ok');
  });

  test('computes a CRC64NVME unasked, and gives it only in checksum mode', async () => {
    const { place } = await stored('123456789');
    // The check value in the catalogue of CRC algorithms.
    const ChecksumCRC64NVME = Buffer.from('ae8b14860a799888', 'hex').toString('base64');
    expect(await target.s3.headObject({ ...place, ChecksumMode: 'ENABLED' })).toMatchObject({
      ChecksumCRC64NVME,
      ChecksumType: 'FULL_OBJECT',
    });
    expect((await target.s3.headObject(place)).ChecksumCRC64NVME).toBeUndefined();
  });

  test('stores nothing whose body does not match a digest sent with it', async () => {
    const place = target.place();
    const digests = [
      { ContentMD5: hash('md5', 'other', 'base64') },
      { ChecksumCRC32: 'AAAAAA==' },
      { ChecksumCRC64NVME: await crc64(noise(3)) },
    ];
    for (const digest of digests) {
      expect(await outcomeOf(target.s3.putObject({ ...place, Body: 'x', ...digest }))).toBe('400 BadDigest');
    }
    expect(await outcomeOf(target.s3.headObject(place))).toBe('404 NotFound');
  });

  test('takes a stream from an SDK with its default checksums', async () => {
    const s3 = new S3({ ...target.aws, forcePathStyle: true });
    const place = target.place();
    const pieces = [noise(70_000, 1), noise(100_000, 2), noise(5, 3)];
    await s3.putObject({ ...place, Body: Readable.from(pieces), ContentLength: 170_005 });
    expect((await read(s3, place)).equals(Buffer.concat(pieces))).toBe(true);
    s3.destroy();
  });
});

describe('ranges', () => {
  test.for([
    ['bytes=2-4', '234', 'bytes 2-4/10'],
    ['bytes=7-', '789', 'bytes 7-9/10'],
    ['bytes=-2', '89', 'bytes 8-9/10'],
    ['bytes=8-99', '89', 'bytes 8-9/10'],
    ['bytes=5-2', '0123456789', undefined],
  ])('%s gives %s', async ([Range, text, contentRange]) => {
    const { Body, ContentRange } = await target.s3.getObject({ ...(await stored()).place, Range });
    expect([await Body?.transformToString(), ContentRange]).toEqual([text, contentRange]);
  });

  test('answers 416 past the end, and for any range of an empty object', async () => {
    expect(await outcomeOf(target.s3.getObject({ ...(await stored()).place, Range: 'bytes=10-' }))).toBe(
      '416 InvalidRange',
    );
    expect(
      await outcomeOf(target.s3.getObject({ ...(await stored(noise(0))).place, Range: 'bytes=0-0' })),
    ).toBe('416 InvalidRange');
  });
});

describe('conditions', () => {
  test('a read pinned to an ETag fails once the object is replaced', async () => {
    const { place, ETag } = await stored();
    const pinned = { ...place, IfMatch: ETag, Range: 'bytes=0-1' };
    expect(String(await read(target.s3, pinned))).toBe('01');
    await target.s3.putObject({ ...place, Body: 'other' });
    expect(await outcomeOf(target.s3.getObject(pinned))).toBe('412 PreconditionFailed');
  });

  test('If-None-Match writes once, and again after a delete', async () => {
    const place = target.place();
    const put = (Body) => outcomeOf(target.s3.putObject({ ...place, Body, IfNoneMatch: '*' }));
    expect([await put('first'), await put('second')]).toEqual(['ok', '412 PreconditionFailed']);
    expect(String(await read(target.s3, place))).toBe('first');
    await target.s3.deleteObject(place);
    expect(await put('third')).toBe('ok');
  });

  test('If-Match writes only over the version that was read', async () => {
    const { place, ETag } = await stored();
    const put = (Body) => outcomeOf(target.s3.putObject({ ...place, Body, IfMatch: ETag }));
    expect([await put('first'), await put('second')]).toEqual(['ok', '412 PreconditionFailed']);
    await target.s3.deleteObject(place);
    expect(await put('third')).toBe('404 NoSuchKey');
  });

  test.for(['IfMatch', 'IfNoneMatch'])('of twenty racing %s writes, exactly one wins', async (condition) => {
    const { place, ETag } = condition === 'IfMatch' ? await stored() : { place: target.place(), ETag: '*' };
    const bodies = Array.from({ length: 20 }, (_, seed) => noise(200_000, seed + 1));
    const outcomes = await Promise.all(
      bodies.map((Body) => outcomeOf(target.s3.putObject({ ...place, Body, [condition]: ETag }))),
    );
    expect(outcomes.filter((outcome) => !/^(412|409)/.test(outcome))).toEqual(['ok']);
    expect((await read(target.s3, place)).equals(bodies[outcomes.indexOf('ok')])).toBe(true);
  });

  test('a delete pinned to an ETag spares a newer object', async (context) => {
    exceptOnLocalStack(context, 'it takes If-Match on DeleteObject only for directory buckets');
    const { place, ETag } = await stored();
    const newer = await target.s3.putObject({ ...place, Body: 'newer' });
    expect(await outcomeOf(target.s3.deleteObject({ ...place, IfMatch: ETag }))).toBe(
      '412 PreconditionFailed',
    );
    await target.s3.deleteObject({ ...place, IfMatch: newer.ETag });
    expect(await outcomeOf(target.s3.headObject(place))).toBe('404 NotFound');
  });
});
