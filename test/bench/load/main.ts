import { mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, loadavg, tmpdir } from 'node:os';
import { join } from 'node:path';
import { Command } from 'commander';
import { collectList, parseSize, wholeNumberFrom } from '../../../cli/values.ts';
import { largeFile } from './large-file.ts';
import { manyFiles } from './many-files.ts';

const { files, large } = new Command('npm run load --')
  .option('--files <LIST>', 'how many files 50 owners send at once (default: 1000,10000)', collectList)
  .option('--large <LIST>', 'instead, one file of each size, such as 2GiB,5.1GiB', collectList)
  .parse()
  .opts();

async function measure(scenario, amount) {
  const folder = mkdtempSync(join(tmpdir(), 'airlock-load-'));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  const before = loadavg()[0];
  const figures = await scenario(folder, amount);
  const load = `${before.toFixed(1)} before and ${loadavg()[0].toFixed(1)} after, on ${availableParallelism()} cores`;
  for (const [name, value] of Object.entries({ ...figures, 'Load average': load }))
    console.log(`${name.padEnd(38)}${value}`);
  console.log();
}

process.once('SIGINT', () => process.exit(130));
if (large) for (const size of large.map(parseSize)) await measure(largeFile, size);
else
  for (const count of (files ?? ['1000', '10000']).map(wholeNumberFrom(1, 1e6)))
    await measure(manyFiles, count);
