import { GetObjectCommand, type S3Client } from '@aws-sdk/client-s3';
import { createPresignedPost } from '@aws-sdk/s3-presigned-post';
import { getSignedUrl } from '@aws-sdk/s3-request-presigner';
import type { SignedForm, SignedPart } from '../../core/wire/answers.ts';
import type { Runtime } from '../runtime.ts';
import type { Place } from './copies.ts';
import { keyOf, type UploadRef } from './keys.ts';
import { partSigner } from './part-urls.ts';

/** Clients that only sign, one for each hostname under which S3 is reached. */
export interface SigningClients {
  readonly main: S3Client;
  /** A second hostname gives a browser six more connections. */
  readonly alternate?: S3Client;
  /** For inspectors, which run beside the bucket. */
  readonly internal: S3Client;
}

export interface PartToSign {
  readonly number: number;
  readonly size: number;
}

export interface Signer {
  readonly expiresIn: number;
  form(ref: UploadRef, size: number): Promise<SignedForm>;
  parts(ref: UploadRef, uploadId: string, parts: readonly PartToSign[]): Promise<SignedPart[]>;
  download(place: Place, contentType: string, contentDisposition: string): Promise<string>;
  /** The ETag is in a signed header, so whoever reads gets the judged bytes or nothing. */
  pinnedRead(ref: UploadRef, etag: string): Promise<{ url: string; headers: Record<string, string> }>;
}

export function createSigner(
  { main, alternate, internal }: SigningClients,
  incoming: string,
  expiresIn: number,
  runtime: Runtime,
): Signer {
  let alternateFormUrl: string | undefined;

  return {
    expiresIn,

    async form(ref, size) {
      const options = { Bucket: incoming, Key: keyOf(ref), Expires: expiresIn };
      const form = await createPresignedPost(main, {
        ...options,
        Conditions: [['content-length-range', size, size]],
      });
      // A form's signature does not cover the host, and every form goes to the bucket's own URL.
      alternateFormUrl ??= alternate && (await createPresignedPost(alternate, options)).url;
      return { ...form, altUrl: alternateFormUrl };
    },

    async parts(ref, uploadId, parts) {
      if (parts.length === 0) return [];
      const address = { Bucket: incoming, Key: keyOf(ref), UploadId: uploadId };
      const options = { expiresIn, signingDate: new Date(runtime.now()) };
      const sign = await partSigner(main, address, options);
      const signAlternate = alternate && (await partSigner(alternate, address, options));
      return parts.map(({ number, size }) => ({
        number,
        size,
        url: sign(number, size),
        altUrl: signAlternate?.(number, size),
      }));
    },

    download({ bucket, key }, contentType, contentDisposition) {
      const command = new GetObjectCommand({
        Bucket: bucket.name,
        Key: key,
        ResponseContentType: contentType,
        ResponseContentDisposition: contentDisposition,
      });
      return getSignedUrl(main, command, { expiresIn });
    },

    async pinnedRead(ref, etag) {
      const command = new GetObjectCommand({ Bucket: incoming, Key: keyOf(ref), IfMatch: etag });
      return { url: await getSignedUrl(internal, command, { expiresIn }), headers: { 'if-match': etag } };
    },
  };
}
