import { AwsError, notImplemented } from '../aws/errors.ts';
import { header, send } from '../http/messages.ts';
import type { Content } from '../store/content.ts';
import type { MultipartUpload, Part } from '../store/uploads.ts';
import { now, type S3Call, storedHeaders, wholeParameter } from './call.ts';
import { receiveBody } from './put-body.ts';
import { sendXml } from './xml.ts';

const MAX_PART_NUMBER = 10_000;

export function findUpload({ query, bucket, key }: S3Call): MultipartUpload {
  const upload = bucket.uploads.get(query.get('uploadId') ?? '');
  if (upload?.key === key) return upload;
  throw new AwsError(
    'NoSuchUpload',
    'The specified upload does not exist. It may have been aborted or completed.',
  );
}

export function createMultipartUpload({ request, response, bucket, key }: S3Call): void {
  const algorithm = header(request, 'x-amz-checksum-algorithm');
  if (algorithm !== undefined && algorithm !== 'CRC32')
    throw notImplemented(`A multipart upload with the checksum ${algorithm}`);
  const upload = bucket.uploads.create(key, storedHeaders(Object.entries(request.headers)), algorithm);
  sendXml(response, 'InitiateMultipartUploadResult', { Bucket: bucket.name, Key: key, UploadId: upload.id });
}

export function uploadPart(call: S3Call): Promise<void> {
  const commit = preparePart(call);
  return receiveBody(call, (content) => {
    const { etag, crc32 } = commit(content);
    send(call.response, 200, { etag, ...(crc32 && { 'x-amz-checksum-crc32': crc32 }) });
  });
}

/** Refuses a bad part before its bytes are read, and again after, for the upload may have ended meanwhile. */
export function preparePart(call: S3Call): (content: Content) => Part {
  const number = wholeParameter(call, 'partNumber', 0);
  if (number < 1 || number > MAX_PART_NUMBER) {
    throw new AwsError(
      'InvalidArgument',
      `Part number must be an integer between 1 and ${MAX_PART_NUMBER}, inclusive`,
    );
  }
  findUpload(call);
  return (content) => {
    const part = { ...content, number, modifiedAt: now() };
    call.bucket.uploads.putPart(findUpload(call), part);
    return part;
  };
}

export function abortMultipartUpload(call: S3Call): void {
  call.bucket.uploads.delete(findUpload(call));
  send(call.response, 204);
}
