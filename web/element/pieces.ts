import { html, type TemplateResult } from 'lit/html.js';
import { printable } from '../../core/text.ts';
import type { Words } from './words.ts';

const KEPT_ENDING = 12;

/** A long name loses its middle, never its extension. `bdi` keeps its direction to itself. */
export function fileName(name: string): TemplateResult {
  const shown = printable(name);
  const ending = /\.\w+$/.exec(shown.slice(-KEPT_ENDING))?.[0] ?? '';
  const start = shown.slice(0, shown.length - ending.length);
  return html`<span class="name" title=${shown}><bdi>${start}</bdi><bdi>${ending}</bdi></span>`;
}

/** Not `disabled`, which would drop the keyboard's focus on reaching the last page. */
export function textButton(label: string, onClick: (() => void) | false): TemplateResult {
  return html`<button aria-disabled=${!onClick} @click=${onClick || undefined}>${label}</button>`;
}

export function pager(
  words: Words,
  label: string,
  previous: (() => void) | false,
  next: (() => void) | false,
): TemplateResult | undefined {
  if (!previous && !next) return undefined;
  return html`
    <div class="pager">
      ${textButton(words.say('previous'), previous)}
      <span class="quiet" role="status">${label}</span>
      ${textButton(words.say('next'), next)}
    </div>
  `;
}
