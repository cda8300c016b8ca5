import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type Pipeline, type PipelineEvent, type PipelineOptions, startPipeline } from '../../local/index.ts';
import { dropConnectionsTo } from './connections.ts';

const siteDir = fileURLToPath(new URL('../../dist/site', import.meta.url));

export interface TestPipeline extends Pipeline {
  readonly dataDir: string;
  readonly events: PipelineEvent[];
}

/** Runs on a temporary folder that `close` removes, unless the test brings its own `dataDir`. */
export async function startTestPipeline(options: Partial<PipelineOptions> = {}): Promise<TestPipeline> {
  const dataDir = options.dataDir ?? (await mkdtemp(join(tmpdir(), 'airlock-')));
  const removeFolder = async () => {
    if (!options.dataDir) await rm(dataDir, { recursive: true, force: true, maxRetries: 3 });
  };
  const events: PipelineEvent[] = [];
  const onEvent = (event: PipelineEvent) => {
    events.push(event);
    return options.onEvent?.(event);
  };
  try {
    const pipeline = await startPipeline({ siteDir, ...options, dataDir, onEvent });
    const stop = async () => {
      await pipeline.close();
      dropConnectionsTo(pipeline.url, pipeline.s3Url);
    };
    // Only once, because by a second call the ports may be another pipeline's.
    let closing: Promise<void> | undefined;
    return { ...pipeline, dataDir, events, close: () => (closing ??= stop().finally(removeFolder)) };
  } catch (error) {
    await removeFolder();
    throw error;
  }
}
