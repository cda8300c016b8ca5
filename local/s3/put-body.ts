import { createHash } from 'node:crypto';
import { crc32 } from 'node:zlib';
import { AwsError, notImplemented } from '../aws/errors.ts';
import { UNSIGNED_PAYLOAD } from '../aws/signature.ts';
import { header } from '../http/messages.ts';
import type { Content } from '../store/content.ts';
import { AwsChunkedDecoder } from './aws-chunked.ts';
import { MAX_WRITE_SIZE, type S3Call } from './call.ts';
import { declaredLength, receive, tooLarge } from './receive.ts';

const CRC32 = 'x-amz-checksum-crc32';
const CRC64 = 'x-amz-checksum-crc64nvme';

/** The body of a PUT, checked against its length and every digest that came with it. */
export function receiveBody(call: S3Call, keep: (content: Content) => void): Promise<void> {
  const { request, query } = call;
  // Whoever holds a presigned URL may not choose another framing, which would escape the signed length.
  const payloadHash =
    (!query.has('X-Amz-Signature') && header(request, 'x-amz-content-sha256')) || UNSIGNED_PAYLOAD;
  const trailer = header(request, 'x-amz-trailer');
  const framing = payloadHash === 'STREAMING-UNSIGNED-PAYLOAD-TRAILER' ? new AwsChunkedDecoder() : undefined;
  if (!framing && payloadHash.startsWith('STREAMING-')) throw notImplemented('A body in signed chunks');
  if (![undefined, CRC32, CRC64].includes(trailer)) throw notImplemented(`The trailer ${trailer}`);
  const length = declaredLength(request, framing ? 'x-amz-decoded-content-length' : 'content-length');
  if (length > MAX_WRITE_SIZE) throw tooLarge();

  const sha256 = framing || payloadHash === UNSIGNED_PAYLOAD ? undefined : createHash('sha256');
  const running = trailer === CRC32 || CRC32 in request.headers ? Buffer.alloc(4) : undefined;
  const decode = (chunk: Buffer): Buffer[] => {
    const pieces = framing?.decode(chunk) ?? [chunk];
    sha256?.update(chunk);
    for (const bytes of pieces) running?.writeUInt32BE(crc32(bytes, running.readUInt32BE()));
    return pieces;
  };

  // Only a finished object is ever pinned by its ETag. Nor is a part's an MD5 on S3 under SSE-KMS.
  const skipMd5 = query.has('partNumber') && !('content-md5' in request.headers);
  return receive(call, { stream: request, decode, skipMd5 }, (received) => {
    const content = { ...received, crc32: running?.toString('base64') };
    if (content.size !== length)
      throw new AwsError('InvalidRequest', 'The body is not as long as it was declared to be.');
    if (sha256 && sha256.digest('hex') !== payloadHash) {
      throw new AwsError(
        'XAmzContentSHA256Mismatch',
        'The x-amz-content-sha256 header does not match the body.',
      );
    }
    const md5 = Buffer.from(content.etag.slice(1, -1), 'hex').toString('base64');
    for (const [name, actual] of Object.entries({
      'content-md5': md5,
      [CRC32]: content.crc32,
      [CRC64]: content.crc64,
    })) {
      const given = name === trailer ? framing?.trailers.get(name) : (header(request, name) ?? actual);
      if (given !== actual)
        throw new AwsError('BadDigest', `The ${name} you specified did not match what we received.`);
    }
    keep(content);
  });
}
