import { appendFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { scratchFolder } from '../scratch.ts';
import { AIRLOCK, type Client } from './clients.ts';
import { writeFiles } from './files.ts';
import { measure, type Run } from './measure.ts';
import type { Scenario } from './scenarios.ts';
import { startTrack } from './track.ts';

export const RUNS_FILE = 'runs.jsonl';

export interface Plan {
  readonly clients: readonly Client[];
  readonly runs: number;
  readonly out: string;
}

/** Clients take turns, so that a slow minute on the machine falls on all of them. */
export async function runScenario(scenario: Scenario, { clients, runs, out }: Plan): Promise<Run[]> {
  await using folder = await scratchFolder();
  const files = await writeFiles(folder.path, scenario.files, scenario.size);
  await using track = await startTrack(scenario);
  const results: Run[] = [];
  let entrants = scenario.isCheck ? clients.filter((client) => client === AIRLOCK) : clients;

  for (let round = 1; round <= (scenario.isCheck ? 1 : runs); round++) {
    for (const client of entrants) {
      const { run, timeline } = await measure(track, scenario, client, files);
      results.push(run);
      await appendFile(join(out, RUNS_FILE), `${JSON.stringify(run)}\n`);
      await writeFile(join(out, `${scenario.name}-${client.name}-${round}.tsv`), timeline);
      console.error(`${scenario.name}, ${client.name}, run ${round}: ${describe(run)}`);
      if ('error' in run) entrants = entrants.filter((other) => other !== client);
    }
  }
  return results;
}

function describe(run: Run): string {
  if ('error' in run) return `did not finish. ${run.error}`;
  const { seconds, finishedSeconds, bytesRatio, connections } = run;
  return `${seconds.toFixed(2)} s (page done at ${finishedSeconds.toFixed(2)} s), ${bytesRatio.toFixed(3)}× the bytes, ${connections} connections`;
}
