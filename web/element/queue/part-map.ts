import { html, type TemplateResult } from 'lit/html.js';
import type { PartState } from '../../client/index.ts';
import type { Words } from '../words.ts';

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

export function partMap(parts: readonly PartState[], words: Words): TemplateResult {
  const count = (state: PartState): number => parts.filter((part) => part === state).length;
  const label = words.say('parts', {
    stored: count('stored'),
    sending: count('sending'),
    total: parts.length,
  });
  return html`
    <div class="parts" role="img" aria-label=${label} title=${label}>
      ${cellsOf(parts).map((state) => html`<i class=${state}></i>`)}
    </div>
  `;
}
