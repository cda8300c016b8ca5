import { GetObjectCommand, S3, UploadPartCommand } from '@aws-sdk/client-s3';
import { getSignedUrl } from '@aws-sdk/s3-request-presigner';
import { describe, expect, test } from 'vitest';
import { answerOf, CORS, outcomeOf, sendParts } from './helpers.ts';
import { contractTarget, exceptOnLocalStack } from './target.ts';

const target = contractTarget();

async function signedPart(options = {}) {
  const { upload } = await sendParts(target.s3, target.place(), []);
  const url = await getSignedUrl(
    target.s3,
    new UploadPartCommand({ ...upload, PartNumber: 1, ContentLength: 5 }),
    options,
  );
  const sizesHeld = async () => ((await target.s3.listParts(upload)).Parts ?? []).map((part) => part.Size);
  return { url, upload, sizesHeld };
}

const put = (url: string, body, headers = {}) =>
  answerOf(fetch(url, { method: 'PUT', body, headers, duplex: 'half' }));

describe('a presigned part', () => {
  test('takes exactly the length that was signed', async () => {
    const { url, sizesHeld } = await signedPart();
    expect(await put(url, '123456')).toBe('403 SignatureDoesNotMatch');
    expect(await put(url, '1234')).toBe('403 SignatureDoesNotMatch');
    expect(await sizesHeld()).toEqual([]);
    expect(await put(url, '12345')).toBe('ok');
    expect(await sizesHeld()).toEqual([5]);
  });

  test('refuses a body that declares no length', async () => {
    const { url, sizesHeld } = await signedPart();
    expect(await put(url, new Blob(['1234567']).stream())).not.toBe('ok');
    expect(await sizesHeld()).toEqual([]);
  });

  test('cannot be turned to another part or a longer life', async () => {
    const { url } = await signedPart({ expiresIn: 900 });
    expect(await put(url.replace('partNumber=1', 'partNumber=2'), '12345')).toBe('403 SignatureDoesNotMatch');
    expect(await put(url.replace('Expires=900', 'Expires=901'), '12345')).toBe('403 SignatureDoesNotMatch');
  });

  test('says that it has expired', async () => {
    const { url } = await signedPart({ expiresIn: 60, signingDate: new Date(Date.now() - 62_000) });
    const response = await fetch(url, { method: 'PUT', body: '12345' });
    expect(response.status).toBe(403);
    expect(await response.text()).toMatch(/<Code>AccessDenied<.*Request has expired/);
  });

  test('refuses an unsigned x-amz header, but takes an unsigned Content-Type', async () => {
    const { url } = await signedPart();
    expect(await put(url, '12345', { 'x-amz-meta-colour': 'red' })).toBe('403 AccessDenied');
    expect(await put(url, '12345', { 'content-type': 'image/png' })).toBe('ok');
  });

  test('is dead once its upload is aborted', async () => {
    const { url, upload } = await signedPart();
    await target.s3.abortMultipartUpload(upload);
    expect(await put(url, '12345')).toBe('404 NoSuchUpload');
  });
});

describe('a presigned download', () => {
  async function signedDownload(input = (_etag) => ({})) {
    const place = target.place();
    const { ETag = '' } = await target.s3.putObject({ ...place, Body: '0123456789' });
    return {
      place,
      ETag,
      url: await getSignedUrl(target.s3, new GetObjectCommand({ ...place, ...input(ETag) })),
    };
  }

  test('has the type and name that were signed, and serves any range', async () => {
    const disposition = `attachment; filename="a b.txt"; filename*=UTF-8''%E6%97%A5.txt`;
    const { url } = await signedDownload(() => ({
      ResponseContentType: 'text/plain',
      ResponseContentDisposition: disposition,
    }));
    const response = await fetch(url, { headers: { range: 'bytes=1-2' } });
    expect([response.status, await response.text()]).toEqual([206, '12']);
    expect(response.headers.get('content-type')).toMatch(/^text\/plain/);
    expect(response.headers.get('content-disposition')).toBe(disposition);
    expect(await answerOf(fetch(url.replace('text%2Fplain', 'text%2Fhtml')))).toBe(
      '403 SignatureDoesNotMatch',
    );
  });

  test('with a signed If-Match gives those bytes or nothing', async () => {
    const { url, place, ETag } = await signedDownload((IfMatch) => ({ IfMatch }));
    const pinned = () => answerOf(fetch(url, { headers: { 'if-match': ETag } }));
    expect(await pinned()).toBe('ok');
    await target.s3.putObject({ ...place, Body: 'other' });
    expect(await pinned()).toBe('412 PreconditionFailed');
    expect(await answerOf(fetch(url))).toBe('403 SignatureDoesNotMatch');
  });

  test('cannot be used to write or delete', async () => {
    const { url } = await signedDownload();
    expect(await put(url, 'x')).toBe('403 SignatureDoesNotMatch');
    expect(await answerOf(fetch(url, { method: 'DELETE' }))).toBe('403 SignatureDoesNotMatch');
  });

  test('is the only way in for someone without keys', async (context) => {
    exceptOnLocalStack(context, 'it checks signatures only in URLs, and enforces no IAM');
    const { url, place } = await signedDownload();
    expect(await answerOf(fetch(url.split('?')[0]))).toBe('403 AccessDenied');
    const credentials = { ...target.aws.credentials, secretAccessKey: 'wrong' };
    const s3 = new S3({ ...target.aws, credentials, forcePathStyle: true });
    expect(await outcomeOf(s3.getObject(place))).toBe('403 SignatureDoesNotMatch');
    s3.destroy();
  });
});

describe('CORS', () => {
  const [origin] = CORS.origins;
  const preflight = (url: string, from: string, method: string) =>
    fetch(url, {
      method: 'OPTIONS',
      headers: {
        origin: from,
        'access-control-request-method': method,
        'access-control-request-headers': 'content-type',
      },
    });

  test('lets an allowed origin send a part and read its ETag', async () => {
    const { url } = await signedPart();
    const allowed = await preflight(url, origin, 'PUT');
    expect(allowed.status).toBe(200);
    expect(allowed.headers.get('access-control-allow-origin')).toBe(origin);
    expect(allowed.headers.get('access-control-allow-headers')).toBe('content-type');
    const sent = await fetch(url, { method: 'PUT', body: '12345', headers: { origin } });
    expect(sent.headers.get('access-control-expose-headers')).toContain('ETag');
  });

  test('lets an allowed origin read an error', async () => {
    const refused = await fetch((await signedPart()).url, { method: 'PUT', body: '1', headers: { origin } });
    expect([refused.status, refused.headers.get('access-control-allow-origin')]).toEqual([403, origin]);
  });

  test('refuses the preflight of another origin or method', async () => {
    const { url } = await signedPart();
    expect(await answerOf(preflight(url, 'https://other.example.com', 'PUT'))).toBe('403 AccessForbidden');
    expect(await answerOf(preflight(url, origin, 'DELETE'))).toBe('403 AccessForbidden');
  });
});
