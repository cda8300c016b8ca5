import { createHash, createHmac } from 'node:crypto';
import { type S3Client, UploadPartCommand } from '@aws-sdk/client-s3';
import { getSignedUrl } from '@aws-sdk/s3-request-presigner';

export interface PartsAddress {
  readonly Bucket: string;
  readonly Key: string;
  readonly UploadId: string;
}

export type SignPart = (number: number, size: number) => string;

const SIGNED_HEADERS = 'content-length;host';

/**
 * `getSignedUrl` runs the SDK's whole middleware stack for each URL. So it makes one, which settles the
 * endpoint, date and scope, and the other parts differ from it only in their number and signature.
 * A test holds these URLs identical to the SDK's.
 */
export async function partSigner(
  s3: S3Client,
  address: PartsAddress,
  options: { readonly expiresIn: number; readonly signingDate: Date },
): Promise<SignPart> {
  const command = new UploadPartCommand({ ...address, PartNumber: 1, ContentLength: 1 });
  const model = new URL(await getSignedUrl(s3, command, options));
  const { secretAccessKey } = await s3.config.credentials();

  const { origin, host, pathname, search, searchParams } = model;
  const date = searchParams.get('X-Amz-Date');
  const scope = (searchParams.get('X-Amz-Credential') ?? '').split('/').slice(-4);
  const signingKey = scope.reduce<Buffer | string>(
    (key, step) => createHmac('sha256', key).update(step).digest(),
    `AWS4${secretAccessKey}`,
  );
  const [beforeSignature, afterSignature = ''] = search.slice(1).split(/&X-Amz-Signature=\w+/);

  return (number, size) => {
    const rest = afterSignature.replace('&partNumber=1&', `&partNumber=${number}&`);
    const headers = `content-length:${size}\nhost:${host}\n`;
    const request = ['PUT', pathname, beforeSignature + rest, headers, SIGNED_HEADERS, 'UNSIGNED-PAYLOAD'];
    const requestHash = createHash('sha256').update(request.join('\n')).digest('hex');
    const toSign = ['AWS4-HMAC-SHA256', date, scope.join('/'), requestHash].join('\n');
    const signature = createHmac('sha256', signingKey).update(toSign).digest('hex');
    return `${origin}${pathname}?${beforeSignature}&X-Amz-Signature=${signature}${rest}`;
  };
}
