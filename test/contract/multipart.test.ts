import { hash } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { crc64 } from '../support/api.ts';
import { noise } from '../support/samples.ts';
import { MIN_PART, outcomeOf, read, sendParts } from './helpers.ts';
import { contractTarget } from './target.ts';

const target = contractTarget();
const bodies = [noise(MIN_PART, 1), noise(MIN_PART + 3, 2), noise(1001, 3)];
const whole = Buffer.concat(bodies);

const complete = (input) => outcomeOf(target.s3.completeMultipartUpload(input));
const checksumAt = async (place) =>
  (await target.s3.headObject({ ...place, ChecksumMode: 'ENABLED' })).ChecksumCRC64NVME;

async function assembled() {
  const place = target.place();
  const { ETag } = await target.s3.completeMultipartUpload(
    (await sendParts(target.s3, place, bodies)).completion,
  );
  return { place, ETag, CopySource: `${place.Bucket}/${place.Key}` };
}

describe('completing', () => {
  test('joins the parts, and no object exists before', async () => {
    const place = target.place();
    const { completion } = await sendParts(target.s3, place, bodies);
    expect(await outcomeOf(target.s3.headObject(place))).toBe('404 NotFound');
    expect((await target.s3.completeMultipartUpload(completion)).ETag).toMatch(/^"[0-9a-f]{32}-3"$/);
    expect((await read(target.s3, place)).equals(whole)).toBe(true);
    const acrossParts = await read(target.s3, { ...place, Range: `bytes=${MIN_PART - 2}-${MIN_PART + 1}` });
    expect(acrossParts).toEqual(whole.subarray(MIN_PART - 2, MIN_PART + 2));
  });

  test('gives the CRC64NVME of the whole object when no algorithm was named', async () => {
    expect(await checksumAt((await assembled()).place)).toBe(await crc64(whole));
  });

  test('refuses an undersized part, unless it is the last', async () => {
    const { completion } = await sendParts(target.s3, target.place(), [noise(MIN_PART - 1), 'end']);
    expect(await complete(completion)).toBe('400 EntityTooSmall');
  });

  test('refuses a wrong total size, and can then be tried again', async () => {
    const { completion } = await sendParts(target.s3, target.place(), ['12345']);
    expect(await complete({ ...completion, MpuObjectSize: 6 })).toBe('400 InvalidRequest');
    expect(await complete({ ...completion, MpuObjectSize: 5 })).toBe('ok');
  });

  test('refuses a part that was overwritten after it was listed', async () => {
    const { upload, completion } = await sendParts(target.s3, target.place(), ['first']);
    await target.s3.uploadPart({ ...upload, PartNumber: 1, Body: 'other' });
    expect(await complete(completion)).toBe('400 InvalidPart');
  });

  test('refuses parts out of order, and leaves out those not listed', async () => {
    const place = target.place();
    const { upload, parts } = await sendParts(target.s3, place, ['one', 'two']);
    expect(await complete({ ...upload, MultipartUpload: { Parts: parts.toReversed() } })).toBe(
      '400 InvalidPartOrder',
    );
    expect(await complete({ ...upload, MultipartUpload: { Parts: parts.slice(0, 1) } })).toBe('ok');
    expect(String(await read(target.s3, place))).toBe('one');
  });

  test('ends the upload, so that no part can change the object', async () => {
    const place = target.place();
    const { upload, completion } = await sendParts(target.s3, place, ['first']);
    await complete(completion);
    expect(await outcomeOf(target.s3.uploadPart({ ...upload, PartNumber: 1, Body: 'other' }))).toBe(
      '404 NoSuchUpload',
    );
    expect(await outcomeOf(target.s3.listParts(upload))).toBe('404 NoSuchUpload');
    // AWS documents the second answer, and has been recorded giving the first.
    expect(['ok', '404 NoSuchUpload']).toContain(await complete(completion));
    expect(String(await read(target.s3, place))).toBe('first');
  });

  test("checks a part's Content-MD5 if one is sent", async () => {
    const { upload } = await sendParts(target.s3, target.place(), []);
    const part = { ...upload, PartNumber: 1, ContentMD5: hash('md5', 'right', 'base64') };
    expect(await outcomeOf(target.s3.uploadPart({ ...part, Body: 'wrong' }))).toBe('400 BadDigest');
    expect(await outcomeOf(target.s3.uploadPart({ ...part, Body: 'right' }))).toBe('ok');
  });

  test('an upload that named CRC32 needs the checksum of each part', async () => {
    const place = target.place();
    const { UploadId } = await target.s3.createMultipartUpload({ ...place, ChecksumAlgorithm: 'CRC32' });
    const part = { ...place, UploadId, PartNumber: 1, Body: 'one' };
    const { ETag, ChecksumCRC32 } = await target.s3.uploadPart({ ...part, ChecksumAlgorithm: 'CRC32' });
    const listing = (checksum) => ({
      ...place,
      UploadId,
      MultipartUpload: { Parts: [{ PartNumber: 1, ETag, ChecksumCRC32: checksum }] },
    });
    expect(await complete(listing('AAAAAA=='))).toBe('400 InvalidPart');
    expect(await complete(listing(ChecksumCRC32))).toBe('ok');
  });

  test('is too late after an abort', async () => {
    const { upload, completion } = await sendParts(target.s3, target.place(), ['first']);
    await target.s3.abortMultipartUpload(upload);
    expect(await complete(completion)).toBe('404 NoSuchUpload');
  });

  test.for([0, 10_001])('has no part %i', async (PartNumber) => {
    const { upload } = await sendParts(target.s3, target.place(), []);
    expect(await outcomeOf(target.s3.uploadPart({ ...upload, PartNumber, Body: 'x' }))).toBe(
      '400 InvalidArgument',
    );
  });
});

describe('copying', () => {
  test('replaces the type, and outlives its source', async () => {
    const { place, ETag, CopySource } = await assembled();
    const copy = target.place();
    const replacement = {
      MetadataDirective: 'REPLACE',
      AnnotationDirective: 'EXCLUDE',
      ContentType: 'video/mp4',
    } as const;
    await target.s3.copyObject({ ...copy, ...replacement, CopySource, CopySourceIfMatch: ETag });
    await target.s3.deleteObject(place);
    expect((await target.s3.headObject(copy)).ContentType).toBe('video/mp4');
    expect((await read(target.s3, copy)).equals(whole)).toBe(true);
  });

  test("changes a multipart object's ETag, but not its checksum", async () => {
    const { ETag, CopySource } = await assembled();
    const copy = target.place();
    expect((await target.s3.copyObject({ ...copy, CopySource })).CopyObjectResult?.ETag).not.toBe(ETag);
    expect(await checksumAt(copy)).toBe(await crc64(whole));
  });

  test('fails if the source has changed or gone', async () => {
    const { place, ETag, CopySource } = await assembled();
    const copy = () =>
      outcomeOf(target.s3.copyObject({ ...target.place(), CopySource, CopySourceIfMatch: ETag }));
    await target.s3.putObject({ ...place, Body: 'other' });
    expect(await copy()).toBe('412 PreconditionFailed');
    await target.s3.deleteObject(place);
    expect(await copy()).toBe('404 NoSuchKey');
  });

  async function copiedInRanges() {
    const { place, ETag, CopySource } = await assembled();
    const copy = target.place();
    const { upload } = await sendParts(target.s3, copy, []);
    const cut = MIN_PART + 12_345;
    const Parts = [];
    for (const [index, range] of [`0-${cut - 1}`, `${cut}-${whole.length - 1}`].entries()) {
      const source = { CopySource, CopySourceIfMatch: ETag, CopySourceRange: `bytes=${range}` };
      const { CopyPartResult } = await target.s3.uploadPartCopy({
        ...upload,
        ...source,
        PartNumber: index + 1,
      });
      Parts.push({ PartNumber: index + 1, ETag: CopyPartResult?.ETag });
    }
    await target.s3.deleteObject(place);
    await target.s3.completeMultipartUpload({
      ...upload,
      MultipartUpload: { Parts },
      MpuObjectSize: whole.length,
    });
    return copy;
  }

  test('in ranges gives the same bytes', async () => {
    expect((await read(target.s3, await copiedInRanges())).equals(whole)).toBe(true);
  });

  test('in ranges gives the same checksum', async () => {
    expect(await checksumAt(await copiedInRanges())).toBe(await crc64(whole));
  });

  test('a range fails if the source has changed, or is shorter', async () => {
    const { CopySource } = await assembled();
    const { upload } = await sendParts(target.s3, target.place(), []);
    const copy = (input) =>
      outcomeOf(target.s3.uploadPartCopy({ ...upload, CopySource, PartNumber: 1, ...input }));
    expect(await copy({ CopySourceRange: 'bytes=0-9', CopySourceIfMatch: `"${'0'.repeat(32)}"` })).toBe(
      '412 PreconditionFailed',
    );
    expect(await copy({ CopySourceRange: `bytes=0-${whole.length}` })).toBe('400 InvalidArgument');
  });
});
