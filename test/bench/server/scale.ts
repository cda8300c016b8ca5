import { DAY } from '../../../core/durations.ts';
import { AirlockClient } from '../../../web/client/index.ts';
import { median } from '../statistics.ts';
import type { Section } from '../table.ts';
import { startCountingRig, sweep, uploadVideos } from './workload.ts';

const STORED = [1000, 10_000];
const REPEATS = 7;

export async function measureScale(): Promise<Section> {
  await using rig = await startCountingRig();
  // Without the added latency, which would hide a difference and take long.
  rig.front.serve(rig.gateway);
  rig.back.serve(rig.store);
  const client = new AirlockClient({ url: rig.front.url, token: rig.token });
  const ids: string[] = [];

  async function askForStatus(): Promise<void> {
    const response = await fetch(`${rig.front.url}/v1/uploads/status`, {
      method: 'POST',
      headers: { authorization: `Bearer ${rig.token}`, 'content-type': 'application/json' },
      body: JSON.stringify({ ids: ids.slice(0, 100) }),
    });
    const text = await response.text();
    if (!response.ok) throw new Error(`The API answered ${response.status}: ${text}`);
  }

  const tasks: Record<string, () => Promise<unknown>> = {
    'List a page of 50': () => client.list({ limit: 50 }),
    'Status of one': () => client.get(ids[0] as string),
    'Status of 100': askForStatus,
    'A sweep': () => sweep(rig),
  };

  async function costOf(task: () => Promise<unknown>): Promise<{ requests: number; ms: number }> {
    const times: number[] = [];
    rig.calls.length = 0;
    while (times.length < REPEATS) {
      const start = performance.now();
      await task();
      times.push(performance.now() - start);
    }
    return {
      requests: rig.calls.filter(({ service }) => service === 's3').length / REPEATS,
      ms: median(times),
    };
  }

  const results = Object.entries(tasks).map(([name, task]) => ({
    name,
    task,
    costs: [] as { requests: number; ms: number }[],
  }));
  for (const stored of STORED) {
    while (ids.length < stored) ids.push(...(await uploadVideos(rig, 500, 100)));
    await sweep(rig, 2 * DAY);
    for (const { task, costs } of results) costs.push(await costOf(task));
  }
  const differing = results.filter(({ costs }) => new Set(costs.map(({ requests }) => requests)).size > 1);
  return {
    title: 'S3 requests and time, by the number of finished uploads stored',
    rows: [
      ['Task', ...STORED.map((stored) => stored.toLocaleString('en'))],
      ...results.map(({ name, costs }) => [
        name,
        ...costs.map(({ requests, ms }) => `${requests}, in ${Math.round(ms)} ms`),
      ]),
    ],
    targets: [
      {
        what: 'the same requests for both',
        measured: `${differing.length} tasks differ`,
        met: differing.length === 0,
      },
    ],
  };
}
