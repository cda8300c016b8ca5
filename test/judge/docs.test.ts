import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { PAGE, withFormatTable } from '../../scripts/format-table.ts';

it('the validation page has the current format table (npm run docs:formats)', () => {
  const page = readFileSync(PAGE, 'utf8').replaceAll('\r\n', '\n');
  expect(page).toBe(withFormatTable(page));
});
