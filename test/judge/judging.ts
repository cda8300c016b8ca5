import { expect } from 'vitest';
import { judge, judgeHead } from '../../lambdas/judge/index.ts';

const asBytes = (contents) => (typeof contents === 'string' ? Buffer.from(contents) : contents);

/** Judges a file held in memory, and checks on the way that the judge kept within the file and its budget. */
export async function judged(name, contents, policy = {}) {
  const file = asBytes(contents);
  const reads = [];
  const read = async (offset, length) => {
    reads.push({ offset, length });
    return file.subarray(offset, offset + length);
  };
  const { detected, reason } = await judge(
    { name, size: file.length, read },
    { customFormats: [], ...policy },
  );
  expect(
    reads.filter(({ offset, length }) => offset < 0 || length < 1 || offset + length > file.length),
  ).toEqual([]);
  expect(reads.length).toBeLessThanOrEqual(8);
  expect(reads.reduce((sum, { length }) => sum + length, 0)).toBeLessThanOrEqual(1024 * 1024);
  const outcome = reason?.code ?? detected.format;
  return { ...detected, ...reason, accepted: reason === undefined, outcome, reads: reads.length };
}

/** The format if the file is accepted, and the reason's code if not. */
export async function outcome(name, contents, policy?) {
  return (await judged(name, contents, policy)).outcome;
}

/** What a create that carries the first 4 KiB is told. */
export function atCreate(name, contents, { stream = false, ...policy } = {}) {
  const file = asBytes(contents);
  const size = stream ? undefined : file.length;
  return judgeHead({ name, size, head: file.subarray(0, 4096) }, { customFormats: [], ...policy });
}
