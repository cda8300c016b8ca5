import { UploadPartCommand } from '@aws-sdk/client-s3';
import { getSignedUrl } from '@aws-sdk/s3-request-presigner';
import fc from 'fast-check';
import { afterEach, expect, it, vi } from 'vitest';
import { createS3Client, createSigningClients } from '../../lambdas/storage/clients.ts';
import { partSigner } from '../../lambdas/storage/part-urls.ts';

// These clients only sign: nothing here sends a request.
const credentials = { accessKeyId: 'test', secretAccessKey: 'te/st+' };
const options = { expiresIn: 900, signingDate: new Date('2026-03-04T05:06:07Z') };
const address = { Bucket: 'incoming', Key: 'owner/id', UploadId: 'a' };

afterEach(() => vi.unstubAllEnvs());

it.each([
  ['a regional endpoint', {}],
  ['dual-stack', { useDualstackEndpoint: true }],
  ['acceleration', { useAccelerateEndpoint: true }],
  ['an emulator', { endpoint: 'http://127.0.0.1:4566' }],
  ["a role's session", { credentials: { ...credentials, sessionToken: 'IQo+/=&partNumber=1&x' } }],
])('signs the very URLs that the SDK signs, for %s', async (_, config) => {
  vi.stubEnv('AWS_ENDPOINT_URL', undefined);
  const s3 = createS3Client({ region: 'eu-west-1', credentials, ...config });
  const parts = [
    fc.string({ minLength: 1 }),
    fc.integer({ min: 1, max: 10_000 }),
    fc.integer({ min: 1, max: 5 * 2 ** 30 }),
  ] as const;
  await fc.assert(
    fc.asyncProperty(...parts, async (UploadId, PartNumber, ContentLength) => {
      const sign = await partSigner(s3, { ...address, UploadId }, options);
      const command = new UploadPartCommand({ ...address, UploadId, PartNumber, ContentLength });
      expect(sign(PartNumber, ContentLength)).toBe(await getSignedUrl(s3, command, options));
    }),
    { seed: 1, numRuns: 25 },
  );
});

it.each([
  [false, ['incoming.s3.eu-west-1.amazonaws.com', 'incoming.s3.dualstack.eu-west-1.amazonaws.com']],
  [true, ['incoming.s3-accelerate.amazonaws.com', 'incoming.s3-accelerate.dualstack.amazonaws.com']],
])(
  'spreads parts over two hostnames, with no checksum signed in (accelerate: %s)',
  async (accelerate, hosts) => {
    vi.stubEnv('AWS_ENDPOINT_URL', undefined);
    const { main, alternate } = createSigningClients({ accelerate }, { region: 'eu-west-1', credentials });
    const urls = await Promise.all(
      [main, alternate].map(async (s3) => new URL((await partSigner(s3, address, options))(1, 9))),
    );
    expect(urls.map((url) => url.host)).toEqual(hosts);
    expect(urls[0].search).not.toMatch(/checksum/i);
    expect(urls[0].searchParams.get('X-Amz-SignedHeaders')).toBe('content-length;host');
  },
);
