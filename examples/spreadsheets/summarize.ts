import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { S3 } from '@aws-sdk/client-s3';
import { CsvError, parse } from 'csv-parse';
import type { UploadAcceptedEvent } from 's3-airlock/server';

type Summary = { rows: number; totals: Record<string, number> } | { error: string };

const s3 = new S3({ forcePathStyle: Boolean(process.env.AWS_ENDPOINT_URL) });

export async function handler({ detail }: UploadAcceptedEvent): Promise<void> {
  const { Body } = await s3.getObject({ Bucket: detail.bucket, Key: detail.key });
  const summary = await summarize(Body as Readable);
  await s3.putObject({
    Bucket: process.env.SUMMARIES_BUCKET,
    // An event can arrive twice. Keyed by id, a repeat only writes the same summary again.
    Key: `${detail.id}.json`,
    ContentType: 'application/json',
    Body: JSON.stringify({ owner: detail.owner, name: detail.name, ...summary }),
  });
}

async function summarize(file: Readable): Promise<Summary> {
  try {
    return await pipeline(file, parse({ columns: true, bom: true, skipEmptyLines: true }), addUp);
  } catch (error) {
    // Accepted means that the file is text, not that its rows are in order, and no retry would mend them.
    if (error instanceof CsvError) return { error: error.message };
    throw error;
  }
}

/** Totals the columns that hold only numbers. */
async function addUp(records: AsyncIterable<Record<string, string>>): Promise<Summary> {
  const totals = new Map<string, number>();
  let rows = 0;
  for await (const record of records) {
    rows += 1;
    for (const [column, cell] of Object.entries(record)) {
      totals.set(column, (totals.get(column) ?? 0) + Number(cell));
    }
  }
  return { rows, totals: Object.fromEntries([...totals].filter(([, total]) => Number.isFinite(total))) };
}
