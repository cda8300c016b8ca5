import { DAY } from '../../../core/durations.ts';
import { formatSize, GiB, KiB, MiB } from '../../../core/sizes.ts';
import type { AwsCall } from '../../../local/index.ts';
import { sum } from '../statistics.ts';
import type { Section } from '../table.ts';
import { type Bill, classOf, PRICES, STORAGE_PER_GIB_MONTH } from './prices.ts';
import { startCountingRig, sweep, uploadVideos } from './workload.ts';

const CASES = [
  { count: 100, size: 100 * KiB },
  { count: 1, size: 100 * KiB },
  { count: 1, size: 100 * MiB },
  { count: 1, size: 10 * GiB },
];

const LABELS: Record<keyof Bill, string> = {
  writes: 'S3 writes, copies and listings',
  reads: 'S3 reads and preflights',
  deletes: 'S3 deletes (free)',
  apiCalls: 'API Gateway requests',
  invocations: 'Lambda invocations',
  gbSeconds: 'Lambda GB-seconds',
  queueCalls: 'SQS requests',
  events: 'EventBridge events',
};

const CONNECTIONS = 12;
/** What the construct gives the API and the validator. */
const MEMORY_GB = 1;
/** Sent, received and deleted; batches can only make it fewer. */
const QUEUE_CALLS_PER_MESSAGE = 3;

/** From the create to the sweep that closes it, a day later. */
async function billFor(count: number, size: number): Promise<Bill> {
  await using rig = await startCountingRig();
  const { calls, api, validator } = rig;
  await uploadVideos(rig, 1, KiB);
  await sweep(rig, 2 * DAY);
  for (const list of [calls, api.durations, validator.durations]) list.length = 0;

  await uploadVideos(rig, count, size);
  await sweep(rig, 2 * DAY);
  const withIdleSweep = calls.splice(0);
  await sweep(rig, 2 * DAY);
  const tally = (test: (call: AwsCall) => boolean) =>
    withIdleSweep.filter(test).length - calls.filter(test).length;
  const named = (name: string) => tally(({ operation }) => operation === name);
  const inClass = (name: string) =>
    tally(({ service, operation }) => service === 's3' && classOf(operation) === name);
  const durations = [...api.durations, ...validator.durations];
  return {
    writes: inClass('writes'),
    // Unlike Node, a browser sends a preflight before each part, and one on each connection that it opens ahead.
    reads: inClass('reads') + named('UploadPart') + Math.min(CONNECTIONS, named('UploadPart') || count),
    deletes: inClass('deletes'),
    apiCalls: api.durations.length,
    invocations: durations.length,
    gbSeconds: (sum(durations) / 1000) * MEMORY_GB,
    queueCalls: (count + named('SendMessage')) * QUEUE_CALLS_PER_MESSAGE,
    events: named('PutEvents'),
  };
}

export async function measureCost(): Promise<Section> {
  const items = Object.keys(LABELS) as (keyof Bill)[];
  const columns = [
    ['Per upload', ...Object.values(LABELS), 'Cost of 1,000 uploads', 'Storing them for a month'],
  ];
  const dollars = (each: number) => `$${(each * 1000).toFixed(each < 1e-3 ? 3 : 2)}`;
  for (const { count, size } of CASES) {
    const bill = await billFor(count, size);
    columns.push([
      `${formatSize(size)}${count > 1 ? `, ${count} at a time` : ''}`,
      ...items.map((item) => String(Number((bill[item] / count).toFixed(2)))),
      dollars(sum(items.map((item) => bill[item] * PRICES[item])) / count),
      dollars((size / GiB) * STORAGE_PER_GIB_MONTH),
    ]);
  }
  const rows = (columns[0] ?? []).map((_, row) => columns.map((column) => column[row] ?? ''));
  return { title: 'AWS requests and cost', rows, targets: [] };
}
