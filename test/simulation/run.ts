import '../support/offline.ts';
import { parseArgs } from 'node:util';
import * as lambdas from '../../lambdas/index.ts';
import { playHistories, seedsFrom } from './history.ts';
import { createSystem } from './system.ts';

const { values } = parseArgs({
  options: {
    histories: { type: 'string', default: '10000' },
    from: { type: 'string', default: '1' },
    seed: { type: 'string' },
  },
});
const seeds = values.seed ? [Number(values.seed)] : seedsFrom(Number(values.from), Number(values.histories));
if (seeds.length === 0 || !seeds.every(Number.isInteger))
  throw new Error('--histories, --from and --seed take whole numbers.');

try {
  const counts = await playHistories(
    await createSystem(lambdas),
    seeds,
    values.seed ? { trace: console.log } : {},
  );
  console.table(counts);
  console.log(`Every promise held in ${seeds.length} histories.`);
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
