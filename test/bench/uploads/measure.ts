import { startChromium } from '../browser/devtools.ts';
import type { Outcome } from '../browser/page.ts';
import { openTab } from '../browser/tab.ts';
import type { Client } from './clients.ts';
import type { DiskFile } from './files.ts';
import type { Scenario } from './scenarios.ts';
import { formatTimeline, lastWriteAt } from './timeline.ts';
import type { Track } from './track.ts';
import { verifyStored } from './verify.ts';

export interface Timing {
  /** From choosing the files until the store held them all. */
  readonly seconds: number;
  /** Until the page knew; for ours, until it had the last verdict. */
  readonly finishedSeconds: number;
  /** All that crossed the uplink, over the size of the files. */
  readonly bytesRatio: number;
  readonly connections: number;
}

export type Run = { readonly scenario: string; readonly client: string } & (
  | Timing
  | { readonly error: string }
);

/** One upload, from a new browser into an empty bucket. A run has a time only if the store gives every byte back. */
export async function measure(
  track: Track,
  scenario: Scenario,
  client: Client,
  files: readonly DiskFile[],
): Promise<{ run: Run; timeline: string }> {
  await using lane = await track.open(client);
  const outcome = await uploadInBrowser(lane.pageUrl, files, scenario.limitSeconds);
  const names = { scenario: scenario.name, client: client.name };
  const timeline = formatTimeline(lane.timeline, outcome.chosenAt);

  try {
    if (outcome.error !== undefined) throw new Error(outcome.error);
    const heldAt = lastWriteAt(lane.timeline, lane.buckets.written);
    const { bytesSent, connections, faultsLeft } = await track.traffic();
    const bytesRatio = bytesSent / (scenario.files * scenario.size);
    await verifyStored(track.s3, lane.buckets.final, files);
    if (bytesRatio < 1) throw new Error('Some of the bytes went round the link.');
    if (faultsLeft > 0) throw new Error(`${faultsLeft} of the link's faults never struck.`);
    const since = (time: number) => (time - outcome.chosenAt) / 1000;
    const timing = {
      seconds: since(heldAt),
      finishedSeconds: since(outcome.finishedAt),
      bytesRatio,
      connections,
    };
    return { run: { ...names, ...timing }, timeline };
  } catch (error) {
    return { run: { ...names, error: (error as Error).message }, timeline };
  }
}

async function uploadInBrowser(
  url: string,
  files: readonly DiskFile[],
  limitSeconds: number,
): Promise<Outcome> {
  await using chromium = await startChromium();
  const tab = await openTab(chromium, url);
  await tab.evaluate('ready.then(() => {})');
  const overdue = { chosenAt: Date.now(), error: `Still not finished after ${limitSeconds} s.` };
  await tab.chooseFiles(files.map(({ path }) => path));
  const limit = `new Promise((resolve) => setTimeout(resolve, ${limitSeconds * 1000}, ${JSON.stringify(overdue)}))`;
  return await tab.evaluate<Outcome>(`Promise.race([outcome, ${limit}])`);
}
