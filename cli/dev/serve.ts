import { Console } from 'node:console';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { startPipeline } from '../../local/index.ts';
import type { DevFlags } from '../commands/dev.ts';
import { DEFAULT_URL } from '../defaults.ts';
import { interruption } from '../signals.ts';
import { note, print } from '../terminal/output.ts';
import { loadInspector } from './inspectors.ts';
import { logEvent, logTrouble } from './log.ts';
import { readSettings } from './settings.ts';

/** From dist/cli, where this is bundled to. */
const SITE_DIR = fileURLToPath(new URL('../site', import.meta.url));

export async function serve(flags: DevFlags): Promise<void> {
  // Standard output holds the one line that scripts wait for, whatever an inspector logs.
  globalThis.console = new Console(process.stderr);
  const settings = await readSettings(flags);
  const inspectors = await Promise.all((flags.inspector ?? []).map(loadInspector));

  const stopped = interruption();
  const pipeline = await startPipeline({
    dataDir: flags.data,
    port: flags.port,
    webhook: flags.webhook,
    siteDir: SITE_DIR,
    settings,
    inspectors,
    log: logTrouble,
    onEvent: logEvent,
  });
  print(`Ready: ${pipeline.url}`);
  const urlFlag = pipeline.url === DEFAULT_URL ? '' : ` --url ${pipeline.url}`;
  note(`Open that address, or run: airlock upload${urlFlag} FILE`);
  note(`Uploads are kept in ${resolve(flags.data)}. Ctrl-C stops.`);

  await stopped;
  await pipeline.close();
}
