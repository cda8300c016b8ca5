import { S3 } from '@aws-sdk/client-s3';
import { expect, it } from 'vitest';
import { eventually } from '../../support/api.ts';
import { deploy, outputOf, stackName, upload } from '../stack.ts';

it('the spreadsheets example deploys, and its own function totals an accepted file', async () => {
  const stack = `${stackName()}Sheets`;
  await deploy({ stack, app: 'examples/spreadsheets/app.ts' });
  const { id } = await upload('sales.csv', Buffer.from('item,units\nRope,2\nNails,3\n'), stack);

  const place = { Bucket: await outputOf('SummariesBucket', stack), Key: `${id}.json` };
  const { Body } = await eventually(() => new S3({ forcePathStyle: true }).getObject(place));
  expect(JSON.parse(await Body.transformToString())).toMatchObject({ rows: 2, totals: { units: 5 } });
});
