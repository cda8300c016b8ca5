import { inflateRawSync } from 'node:zlib';
import { KiB } from '../../../core/sizes.ts';
import { has } from '../detection.ts';
import type { Source } from '../source.ts';

const END_LENGTH = 22;
const LOCATOR_LENGTH = 20;
const ENTRY_LENGTH = 46;
const ENTRY_MARK = 'PK\x01\x02';
/** The end record, the longest comment that may follow it, and the ZIP64 records before it. */
const TAIL_LENGTH = END_LENGTH + 65_535 + LOCATOR_LENGTH + 56;
/** What the budget leaves after the head, the tail and one entry's contents. */
const MAX_DIRECTORY = 768 * KiB;

export interface ZipEntry {
  /** In lower case, with forward slashes, and none in front. */
  readonly name: string;
  readonly method: number;
  readonly storedSize: number;
  readonly offset: number;
}

export interface ZipDirectory {
  readonly entries: readonly ZipEntry[];
  /** False if the directory is damaged, or so long that only its two ends were read. */
  readonly whole: boolean;
}

function parseEntries(bytes: Buffer, start: number): { entries: ZipEntry[]; end: number } {
  const entries: ZipEntry[] = [];
  let at = start;
  while (at >= 0 && at + ENTRY_LENGTH <= bytes.length && has(bytes, at, ENTRY_MARK)) {
    const nameEnd = at + ENTRY_LENGTH + bytes.readUInt16LE(at + 28);
    entries.push({
      name: bytes
        .toString('latin1', at + ENTRY_LENGTH, nameEnd)
        .toLowerCase()
        .replaceAll('\\', '/')
        .replace(/^\.?\//, ''),
      method: bytes.readUInt16LE(at + 10),
      storedSize: bytes.readUInt32LE(at + 20),
      offset: bytes.readUInt32LE(at + 42),
    });
    at = nameEnd + bytes.readUInt16LE(at + 30) + bytes.readUInt16LE(at + 32);
  }
  return { entries, end: at };
}

/** Where in the tail the directory ends, and its length. The stored offset is wrong if bytes were put in front. */
function* directoryPlaces(tail: Buffer): Generator<{ end: number; length: number }> {
  for (let at = tail.length - END_LENGTH; at >= 0; at -= 1) {
    at = tail.lastIndexOf('PK\x05\x06', at, 'latin1');
    if (at < 0) return;
    const isZip64 = at >= LOCATOR_LENGTH + 56 && has(tail, at - LOCATOR_LENGTH, 'PK\x06\x07');
    const record = isZip64 ? tail.lastIndexOf('PK\x06\x06', at - LOCATOR_LENGTH - 56, 'latin1') : -1;
    yield record < 0
      ? { end: at, length: tail.readUInt32LE(at + 12) }
      : { end: record, length: Number(tail.readBigUInt64LE(record + 40)) };
  }
}

/** The list of entries, from the central directory; undefined if the file has none that can be found. */
export async function readZipDirectory(source: Source): Promise<ZipDirectory | undefined> {
  const tailStart = Math.max(0, source.size - TAIL_LENGTH);
  const tail = await source.bytes(tailStart, TAIL_LENGTH);
  if (!tail) return undefined;

  // A comment may hold what looks like an end record, so each is tried, from the last.
  for (const { end, length } of directoryPlaces(tail)) {
    if (tailStart + end === 0) return { entries: [], whole: true };
    const bytes = await source.bytes(tailStart + end - length, Math.min(length, MAX_DIRECTORY));
    if (!bytes || !has(bytes, 0, ENTRY_MARK)) continue;
    const first = parseEntries(bytes, 0);
    if (first.end === length) return { entries: first.entries, whole: true };
    const last = parseEntries(tail, tail.indexOf(ENTRY_MARK, 0, 'latin1'));
    return { entries: [...first.entries, ...last.entries], whole: false };
  }
  return undefined;
}

/** The contents of an entry of a line or so, as text. */
export async function readShortEntry(source: Source, entry: ZipEntry): Promise<string | undefined> {
  const header = entry.storedSize <= 256 ? await source.bytes(entry.offset, KiB) : undefined;
  if (!header || header.length < 30 || !has(header, 0, 'PK\x03\x04')) return undefined;
  const start = 30 + header.readUInt16LE(26) + header.readUInt16LE(28);
  const stored = header.subarray(start, start + entry.storedSize);
  try {
    return (entry.method === 0 ? stored : inflateRawSync(stored, { maxOutputLength: KiB })).toString(
      'latin1',
    );
  } catch {
    return undefined;
  }
}
