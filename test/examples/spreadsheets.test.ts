import { S3 } from '@aws-sdk/client-s3';
import { afterAll, expect, it, vi } from 'vitest';
import { apiAt, eventually } from '../support/api.ts';
import { startTestPipeline } from '../support/pipeline.ts';

const pipeline = await startTestPipeline({ settings: { accept: ['.csv'] }, extraBuckets: ['summaries'] });
afterAll(() => pipeline.close());

const { endpoint, credentials } = pipeline.aws;
vi.stubEnv('AWS_ENDPOINT_URL', endpoint);
vi.stubEnv('AWS_ACCESS_KEY_ID', credentials.accessKeyId);
vi.stubEnv('AWS_SECRET_ACCESS_KEY', credentials.secretAccessKey);
vi.stubEnv('SUMMARIES_BUCKET', 'summaries');
const { handler } = await import('../../examples/spreadsheets/summarize.ts');

async function summaryOf(text: string) {
  const { id } = await apiAt(pipeline.url, await pipeline.ticket('ann')).upload(
    'sales.csv',
    Buffer.from(text),
  );
  await handler(
    await eventually(() => pipeline.events.find(({ detail }) => detail.id === id) ?? expect.unreachable()),
  );
  const { Body } = await new S3({ ...pipeline.aws, forcePathStyle: true }).getObject({
    Bucket: 'summaries',
    Key: `${id}.json`,
  });
  return JSON.parse(await Body.transformToString());
}

it('totals the numeric columns of an accepted spreadsheet, saved as Excel saves it', async () => {
  expect(await summaryOf('\uFEFFunits,item,price\r\n2,"Nails, large",1.5\r\n3,Rope,4\r\n')).toEqual({
    owner: 'ann',
    name: 'sales.csv',
    rows: 2,
    totals: { units: 5, price: 5.5 },
  });
});

it('records why a ragged spreadsheet has no totals', async () => {
  expect((await summaryOf('units,item\n2,Rope\n3\n')).error).toMatch(/line 3/);
});
