import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { type Family, FORMATS, type Format } from '../core/formats/index.ts';

export const PAGE = fileURLToPath(new URL('../docs/validation.md', import.meta.url));
const START = '<!-- Written by `npm run docs:formats`, from here to the end. -->';

const HEADINGS: Record<Exclude<Family, 'custom'>, string> = {
  image: 'Images',
  video: 'Video',
  audio: 'Audio',
  document: 'Documents',
  mail: 'Mail',
  archive: 'Archives',
  font: 'Fonts',
  model: 'Models and drawings',
  text: 'Text',
  data: 'Data',
  program: 'Programs (not accepted by default)',
  unknown: 'Unknown data (not accepted by default)',
};

function row({ id, label, extensions, contentType, inline, scripted }: Format): string {
  const trait = inline ? 'inline' : scripted ? 'scripted' : '';
  return `| \`${id}\` | ${label} | ${extensions.join(' ')} | ${contentType} | ${trait} |`;
}

function section([family, heading]: [string, string]): string {
  const rows = FORMATS.filter((format) => format.family === family).map(row);
  const header = ['| Id | Format | Extensions | Served as | Trait |', '|---|---|---|---|---|'];
  return [`### ${heading}`, '', ...header, ...rows].join('\n');
}

export function withFormatTable(page: string): string {
  const start = page.indexOf(START);
  if (start < 0) throw new Error(`${PAGE} has lost the line: ${START}`);
  return `${page.slice(0, start)}${[START, ...Object.entries(HEADINGS).map(section)].join('\n\n')}\n`;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  writeFileSync(PAGE, withFormatTable(readFileSync(PAGE, 'utf8')));
}
