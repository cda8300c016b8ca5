import type { PartState } from '../../client/index.ts';

const MOST_CELLS = 60;

/** One cell for each part; or, for a file of many parts, for each run of them. */
export function cellsOf(parts: readonly PartState[]): PartState[] {
  const count = Math.min(parts.length, MOST_CELLS);
  const edge = (cell: number): number => Math.floor((cell * parts.length) / count);
  return Array.from({ length: count }, (_, cell) => {
    const run = parts.slice(edge(cell), edge(cell + 1));
    if (run.includes('sending')) return 'sending';
    return run.includes('waiting') ? 'waiting' : 'stored';
  });
}
