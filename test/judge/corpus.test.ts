import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { atCreate, judged } from './judging.ts';

const folder = new URL('../../../shared/corpus/', import.meta.url);
const manifest = new URL('manifest.tsv', folder);

function corpus() {
  const rows = readFileSync(manifest, 'utf8').trim().split('\n').slice(1);
  return rows
    .map((row) => row.split('\t')[0])
    .map((name) => ({ name, file: readFileSync(new URL(name, folder)) }));
}

describe.skipIf(!existsSync(manifest))('the corpus of public samples', () => {
  it('is accepted whole under its own names, nine in ten with one read', async () => {
    const verdicts = await Promise.all(corpus().map(({ name, file }) => judged(name, file)));
    expect(verdicts.flatMap((verdict) => verdict.message ?? [])).toEqual([]);
    expect(verdicts.map((verdict) => verdict.downloadName)).toEqual(corpus().map(({ name }) => name));
    expect(verdicts.filter((verdict) => verdict.reads === 1).length).toBeGreaterThan(verdicts.length * 0.9);
  });

  it('is accepted in capitals, with no extension, and at create', async () => {
    for (const { name, file } of corpus()) {
      expect((await judged(name.toUpperCase(), file)).message).toBeUndefined();
      expect((await judged('no extension', file)).message, name).toBeUndefined();
      expect(await atCreate(name, file)).toBeUndefined();
    }
  });

  it('is quarantined under the name of a family that it is not in', async () => {
    for (const { name, file } of corpus()) {
      const disguise = /\.(ttf|woff2)$/.test(name) ? 'a.jpg' : 'a.woff';
      expect((await judged(disguise, file)).code, name).toBe('format-mismatch');
    }
  });
});
