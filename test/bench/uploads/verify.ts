import { basename } from 'node:path';
import type { Readable } from 'node:stream';
import {
  DeleteObjectCommand,
  GetObjectCommand,
  paginateListObjectsV2,
  type S3Client,
} from '@aws-sdk/client-s3';
import pMap from 'p-map';
import { type DiskFile, digestOf } from './files.ts';

const AT_ONCE = { concurrency: 50 };

async function* keysIn(s3: S3Client, Bucket: string): AsyncIterable<string | undefined> {
  for await (const { Contents = [] } of paginateListObjectsV2({ client: s3 }, { Bucket })) {
    yield* Contents.map(({ Key }) => Key);
  }
}

/** Or the files of one run would vouch for the next. */
export async function emptyBucket(s3: S3Client, Bucket: string): Promise<void> {
  await pMap(keysIn(s3, Bucket), (Key) => s3.send(new DeleteObjectCommand({ Bucket, Key })), AT_ONCE);
}

/** Reads the bucket back, and throws unless it holds every file byte for byte, whatever the client said. */
export async function verifyStored(s3: S3Client, bucket: string, files: readonly DiskFile[]): Promise<void> {
  const read = async (Key: string | undefined) => {
    const { Body } = await s3.send(new GetObjectCommand({ Bucket: bucket, Key }));
    return digestOf(Body as Readable);
  };
  const stored = new Set(await pMap(keysIn(s3, bucket), read, AT_ONCE));
  const missing = files.filter(({ digest }) => !stored.has(digest));
  if (missing[0]) {
    throw new Error(
      `The store lacks ${missing.length} of ${files.length} files, or holds other bytes; the first is ${basename(missing[0].path)}.`,
    );
  }
}
