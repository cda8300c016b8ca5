import { expect, test } from 'vitest';
import { collectList, collectPair, parseSeconds, parseSize } from '../../cli/values.ts';

test.each([
  ['0', 0],
  ['1000', 1000],
  ['512B', 512],
  ['10MB', 10_000_000],
  ['10 mb', 10_000_000],
  ['1.1kB', 1100],
  ['10M', 10 * 2 ** 20],
  ['1.5GiB', 1.5 * 2 ** 30],
  ['2TiB', 2 ** 41],
])('the size %s is %i bytes', (text, bytes) => {
  expect(parseSize(text)).toBe(bytes);
});

test.each(['', 'big', '-1', '1.5', '1e3', '10XB', '1,000', 'MB', '0x10', '99999999TiB'])(
  '"%s" is no size',
  (text) => {
    expect(() => parseSize(text)).toThrow('Give a size such as');
  },
);

test('times are seconds unless they have a unit', () => {
  expect(['45', '90s', '15m', '1.5h', '7d'].map(parseSeconds)).toEqual([45, 90, 900, 5400, 604_800]);
  for (const text of ['', '0', '-5', 'soon', '2w', '366d'])
    expect(() => parseSeconds(text)).toThrow('Give a time');
});

test('a list may be split by commas, by spaces or over several flags', () => {
  expect(collectList('.csv', collectList('image/*, application/pdf'))).toEqual([
    'image/*',
    'application/pdf',
    '.csv',
  ]);
});

test('metadata splits at the first equals sign, and any key stays a key', () => {
  const pairs = collectPair('__proto__=x', collectPair('query=a=b', collectPair('empty=')));
  expect(JSON.stringify(pairs)).toBe('{"empty":"","query":"a=b","__proto__":"x"}');
});
