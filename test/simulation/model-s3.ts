import { bytesOf, checksumOf, sizeOf, slice } from './content.ts';
import { hashOf } from './random.ts';

export const failure = (name) => Object.assign(new Error(`simulated ${name}`), { name });

/** Short pages, so that every listing in every history has to page. */
const PAGE = 2;

/**
 * S3 in memory, at the level of SDK commands. `onWrite` sees each change to an object before it is made.
 * With `saltedEtags`, equal bytes get unequal ETags, as they do under SSE-KMS.
 */
export function createModelS3({ clock, random, saltedEtags, onWrite }) {
  const buckets = { records: new Map(), incoming: new Map(), clean: new Map(), quarantine: new Map() };
  const uploads = new Map();
  const etagOf = (identity) =>
    `"${hashOf(identity + (saltedEtags ? random.hex(8) : '')).toString('hex', 0, 16)}"`;

  function put(bucket, key, content, modifiedAt = clock.now) {
    const object = { ...content, modifiedAt, etag: etagOf(content.text ?? checksumOf(content.body)) };
    onWrite(bucket, key, object, buckets[bucket].get(key));
    buckets[bucket].set(key, object);
    return object;
  }

  function find(bucket, key, ifMatch, missing = 'NoSuchKey') {
    const object = buckets[bucket].get(key);
    if (!object) throw failure(missing);
    if (ifMatch && ifMatch !== object.etag) throw failure('PreconditionFailed');
    return object;
  }

  function findUpload({ UploadId }) {
    if (!uploads.has(UploadId)) throw failure('NoSuchUpload');
    return uploads.get(UploadId);
  }

  function putPart(UploadId, number, body) {
    const part = { body, etag: etagOf(checksumOf(body)), modifiedAt: clock.now };
    findUpload({ UploadId }).parts.set(number, part);
    return part;
  }

  function sourceOf({ CopySource, CopySourceIfMatch }) {
    const [bucket, ...key] = CopySource.split('/');
    return find(bucket, key.join('/'), CopySourceIfMatch).body;
  }

  function rangeOf(body, range) {
    const [start, end] = range.match(/\d+/g).map(Number);
    return slice(body, start, end - start + 1);
  }

  /** A command that returns a function has only begun: calling that function makes it land. */
  const commands = {
    PutObject({ Bucket, Key, Body, IfMatch, IfNoneMatch }) {
      if (IfMatch) find(Bucket, Key, IfMatch);
      if (IfNoneMatch && buckets[Bucket].has(Key)) throw failure('PreconditionFailed');
      return { ETag: put(Bucket, Key, { text: Body }).etag };
    },
    GetObject({ Bucket, Key, IfMatch, Range }) {
      const { text, body, etag } = find(Bucket, Key, IfMatch);
      const Body = {
        transformToString: async () => text,
        transformToByteArray: async () => bytesOf(rangeOf(body, Range)),
      };
      return { ETag: etag, Body };
    },
    HeadObject({ Bucket, Key }) {
      const { body, etag } = find(Bucket, Key, undefined, 'NotFound');
      return { ETag: etag, ContentLength: sizeOf(body), ChecksumCRC64NVME: checksumOf(body) };
    },
    DeleteObject({ Bucket, Key, IfMatch }) {
      if (IfMatch) find(Bucket, Key, IfMatch);
      if (buckets[Bucket].has(Key)) onWrite(Bucket, Key, undefined, buckets[Bucket].get(Key));
      buckets[Bucket].delete(Key);
      return {};
    },
    CopyObject(input) {
      const body = sourceOf(input);
      return () => ({ CopyObjectResult: { ETag: put(input.Bucket, input.Key, { body }).etag } });
    },
    ListObjectsV2({ Bucket, Prefix = '', StartAfter = '', ContinuationToken = StartAfter, MaxKeys = PAGE }) {
      const keys = [...buckets[Bucket].keys()]
        .filter((key) => key.startsWith(Prefix) && key > ContinuationToken)
        .sort();
      const page = keys.slice(0, Math.min(MaxKeys, PAGE));
      return {
        Contents: page.length
          ? page.map((Key) => ({
              Key,
              ETag: buckets[Bucket].get(Key).etag,
              LastModified: new Date(buckets[Bucket].get(Key).modifiedAt),
            }))
          : undefined,
        IsTruncated: keys.length > page.length,
        NextContinuationToken: page.at(-1),
      };
    },
    CreateMultipartUpload({ Bucket, Key }) {
      const UploadId = random.hex(12);
      uploads.set(UploadId, { Bucket, Key, UploadId, Initiated: new Date(clock.now), parts: new Map() });
      return { UploadId };
    },
    UploadPartCopy(input) {
      const body = rangeOf(sourceOf(input), input.CopySourceRange);
      return () => ({ CopyPartResult: { ETag: putPart(input.UploadId, input.PartNumber, body).etag } });
    },
    ListParts(input) {
      const after = Number(input.PartNumberMarker ?? 0);
      const parts = [...findUpload(input).parts]
        .filter(([number]) => number > after)
        .sort(([a], [b]) => a - b);
      const Parts = parts.slice(0, PAGE).map(([PartNumber, { body, etag, modifiedAt }]) => ({
        PartNumber,
        Size: sizeOf(body),
        ETag: etag,
        LastModified: new Date(modifiedAt),
      }));
      return {
        Parts,
        IsTruncated: parts.length > PAGE,
        NextPartNumberMarker: String(Parts.at(-1)?.PartNumber),
      };
    },
    CompleteMultipartUpload(input) {
      const upload = findUpload(input);
      const body = input.MultipartUpload.Parts.flatMap(({ PartNumber, ETag }) => {
        if (upload.parts.get(PartNumber)?.etag !== ETag) throw failure('InvalidPart');
        return upload.parts.get(PartNumber).body;
      });
      const { MpuObjectSize = sizeOf(body) } = input;
      if (body.length === 0 || sizeOf(body) !== MpuObjectSize) throw failure('InvalidRequest');
      uploads.delete(input.UploadId);
      // As in S3, a multipart object is dated from its first request.
      return { ETag: put(input.Bucket, input.Key, { body }, upload.Initiated.getTime()).etag };
    },
    AbortMultipartUpload(input) {
      uploads.delete(findUpload(input).UploadId);
      return {};
    },
    ListMultipartUploads({ Bucket, KeyMarker = '', UploadIdMarker = '' }) {
      const order = ({ Key, UploadId }) => `${Key} ${UploadId}`;
      const all = [...uploads.values()]
        .filter((upload) => upload.Bucket === Bucket && order(upload) > `${KeyMarker} ${UploadIdMarker}`)
        .sort((a, b) => (order(a) < order(b) ? -1 : 1));
      const Uploads = all.slice(0, PAGE);
      const last = Uploads.at(-1);
      return {
        Uploads,
        IsTruncated: all.length > PAGE,
        NextKeyMarker: last?.Key,
        NextUploadIdMarker: last?.UploadId,
      };
    },
  };

  return { buckets, uploads, commands, put, putPart };
}
