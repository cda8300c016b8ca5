export interface Target {
  readonly what: string;
  readonly measured: string;
  readonly met: boolean;
}

/** What one part of the benchmark has to say. */
export interface Section {
  readonly title: string;
  /** The first row is the heading. */
  readonly rows: readonly (readonly (string | number)[])[];
  readonly targets: readonly Target[];
}

/** Markdown that lines up in a terminal too. */
export function formatTable(rows: Section['rows']): string {
  const [heading = [], ...body] = rows.map((row) => row.map(String));
  const widths = heading.map((_, column) => Math.max(...rows.map((row) => String(row[column]).length)));
  return [heading, widths.map((width) => '-'.repeat(width)), ...body]
    .map((row) => `| ${row.map((text, column) => text.padEnd(widths[column] ?? 0)).join(' | ')} |`)
    .join('\n');
}

export function formatSection({ title, rows, targets }: Section): string {
  const verdicts = targets.map(
    ({ what, measured, met }) => `- ${met ? 'met' : 'MISSED'}: ${what} (${measured})\n`,
  );
  return `\n## ${title}\n\n${formatTable(rows)}\n\n${verdicts.join('')}`;
}
