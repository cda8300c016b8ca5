import { hash } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ticketSecretOf } from '../../local/index.ts';
import { read } from '../contract/helpers.ts';
import { running, s3Of, tempFolder } from './helpers.ts';

const SECRET = 's'.repeat(64);
const content = {
  size: 9,
  etag: '"25f9e794323b453885f5181f1b624d0b"',
  crc64: 'rosUhgp5mIg=',
  modifiedAt: 1_790_000_000_000,
};

/** What a release has written. Never change it: add a folder beside it for each new format. */
const FORMAT_1 = {
  'airlock.json': { version: 1, ticketSecret: SECRET },
  'last-run.json': { s3Port: 0, settings: {}, inspectorCount: 0 },
  'blobs/b1': 'xx123456789',
  [`objects/scratch/${hash('sha256', 'kept')}.json`]: {
    ...content,
    key: 'kept',
    headers: { 'content-type': 'text/plain' },
    segments: [
      { size: 4, inline: btoa('1234') },
      { size: 5, blob: 'b1', offset: 6 },
    ],
  },
  'multipart/scratch/u1/upload.json': { id: 'u1', key: 'open', startedAt: content.modifiedAt, headers: {} },
  'multipart/scratch/u1/1.json': {
    ...content,
    number: 1,
    segments: [{ size: 9, blob: 'b1', offset: 2, crc64: content.crc64 }],
  },
};

test('a data folder of format 1 opens, with its objects and its unfinished uploads', async () => {
  const dataDir = tempFolder();
  for (const [name, value] of Object.entries(FORMAT_1)) {
    mkdirSync(dirname(join(dataDir, name)), { recursive: true });
    writeFileSync(join(dataDir, name), typeof value === 'string' ? value : JSON.stringify(value));
  }
  const s3 = s3Of(await running({ dataDir, extraBuckets: ['scratch'] }));

  expect(ticketSecretOf(dataDir)).toBe(SECRET);
  expect(String(await read(s3, { Bucket: 'scratch', Key: 'kept' }))).toBe('123456789');
  const open = { Bucket: 'scratch', Key: 'open' };
  await s3.completeMultipartUpload({
    ...open,
    UploadId: 'u1',
    MultipartUpload: { Parts: [{ PartNumber: 1, ETag: content.etag }] },
  });
  expect(String(await read(s3, open))).toBe('123456789');
});
