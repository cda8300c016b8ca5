// Peak memory of the client at several file sizes. Linux only, since it reads /proc.
// npm run build -- client && npx tsx test/bench/memory/main.ts [MiB ...]
import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { MiB } from '../../../core/sizes.ts';
import { servePage } from '../../client/site.ts';
import '../../support/offline.ts';
import { startTestPipeline } from '../../support/pipeline.ts';
import { writeVideo } from '../../support/samples.ts';
import { startChromium } from '../browser/devtools.ts';
import { openTab } from '../browser/tab.ts';

interface Trial {
  readonly url: string;
  readonly token: string;
  readonly path: string;
  readonly asStream: boolean;
}

interface Outcome {
  readonly result: { status: string; size: number; verified: boolean };
  readonly before: number;
  readonly peak: number;
}

async function inNode(trial: Trial): Promise<Outcome> {
  const program = fileURLToPath(new URL('node-client.js', import.meta.url));
  const { stdout } = await promisify(execFile)(process.execPath, [program, JSON.stringify(trial)]);
  return JSON.parse(stdout);
}

async function inChromium({ url, token, path, asStream }: Trial): Promise<Outcome> {
  const site = await servePage();
  const devTools = await startChromium();
  try {
    const tab = await openTab(devTools, site.url);
    await tab.chooseFiles([path]);
    const measure = async (): Promise<number> => {
      const { processInfo } = await devTools.send<{ processInfo: { id: number }[] }>(
        'SystemInfo.getProcessInfo',
      );
      return processInfo.reduce((sum, { id }) => sum + proportionalMemory(id), 0);
    };
    const before = await measure();
    await tab.evaluate(`void new airlock.AirlockClient(${JSON.stringify({ url, token })})
      .upload(document.querySelector('input').files[0]${asStream ? '.stream()' : ''}, { name: 'video.mp4' })
      .result.then((result) => { window.result = result; })`);
    for (let peak = before; ; peak = Math.max(peak, await measure())) {
      const result = await tab.evaluate<Outcome['result'] | undefined>('window.result');
      if (result) return { result, before, peak };
      await new Promise((resolve) => setTimeout(resolve, 250));
    }
  } finally {
    await devTools[Symbol.asyncDispose]();
    site.close();
  }
}

/** PSS, so that pages which Chromium's processes share are counted once. */
function proportionalMemory(pid: number): number {
  try {
    return 1024 * Number(/^Pss:\s+(\d+)/m.exec(readFileSync(`/proc/${pid}/smaps_rollup`, 'utf8'))?.[1] ?? 0);
  } catch {
    // A helper process may end between the listing and this read.
    return 0;
  }
}

const sizes = process.argv.length > 2 ? process.argv.slice(2).map(Number) : [500, 5120];
const folder = await mkdtemp(join(tmpdir(), 'airlock-memory-'));
try {
  for (const size of sizes) {
    const path = join(folder, 'video.mp4');
    await writeVideo(path, size * MiB);
    for (const asStream of [false, true]) {
      for (const [where, upload] of Object.entries({ Node: inNode, Chromium: inChromium })) {
        const pipeline = await startTestPipeline();
        const trial = { url: pipeline.url, token: await pipeline.ticket('memory'), path, asStream };
        const { result, before, peak } = await upload(trial).finally(pipeline.close);
        if (result.status !== 'accepted' || !result.verified || result.size !== size * MiB) {
          throw new Error(`The upload went wrong: ${JSON.stringify(result)}`);
        }
        const [from, to] = [before, peak].map((bytes) => Math.round(bytes / MiB));
        console.log(
          `${where}, ${asStream ? 'stream' : 'file'} of ${size} MiB: ${from} MiB before, ${to} MiB at the peak`,
        );
      }
    }
  }
} finally {
  await rm(folder, { recursive: true, force: true });
}
