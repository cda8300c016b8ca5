import type { Source } from '../source.ts';

const HEADER_LENGTH = 512;
const HEADER_FAT_SECTORS = 109;
const ENTRY_LENGTH = 128;
/** Numbers from here up mark the end of a chain, a free sector, or no entry. */
const FIRST_MARK = 0xfffffffa;
/** Bounds the work on a file whose chains run in circles. */
const MAX_STEPS = 4096;

export interface CompoundRoot {
  /** The class of the application that owns the file, as stored, in hexadecimal. */
  readonly classId: string;
  /** Names in the root itself. Those deeper down belong to embedded documents and attachments. */
  readonly names: readonly string[];
  /** False if the walk ended early, or met an entry that it could not reach. */
  readonly whole: boolean;
}

/** Gives a function that finds a directory entry by number, following the allocation table only as needed. */
function openDirectory(source: Source, sectorSize: number): (id: number) => Promise<Buffer | undefined> {
  const { head } = source;
  const perSector = sectorSize / 4;
  const directorySectors = [head.readUInt32LE(48)];
  const indexSectors = [head.readUInt32LE(68)];

  async function bytesIn(
    sector: number | undefined,
    offset: number,
    length: number,
  ): Promise<Buffer | undefined> {
    if (sector === undefined || sector >= FIRST_MARK) return undefined;
    const bytes = await source.bytes((sector + 1) * sectorSize, sectorSize);
    return bytes && offset + length <= bytes.length ? bytes.subarray(offset, offset + length) : undefined;
  }

  async function numberIn(sector: number | undefined, slot: number): Promise<number | undefined> {
    return (await bytesIn(sector, slot * 4, 4))?.readUInt32LE();
  }

  async function follow(
    chain: number[],
    position: number,
    next: (sector: number) => Promise<number | undefined>,
  ): Promise<number | undefined> {
    while (chain.length <= Math.min(position, MAX_STEPS)) {
      const last = chain.at(-1) ?? FIRST_MARK;
      if (last >= FIRST_MARK) break;
      chain.push((await next(last)) ?? FIRST_MARK);
    }
    return chain[position];
  }

  async function tableSector(position: number): Promise<number | undefined> {
    if (position < HEADER_FAT_SECTORS) return head.readUInt32LE(76 + position * 4);
    // The rest are listed in a chain of sectors, each of which ends with the number of the next.
    const listed = perSector - 1;
    const beyond = position - HEADER_FAT_SECTORS;
    const sector = await follow(indexSectors, Math.floor(beyond / listed), (it) => numberIn(it, listed));
    return numberIn(sector, beyond % listed);
  }

  async function nextSector(sector: number): Promise<number | undefined> {
    return numberIn(await tableSector(Math.floor(sector / perSector)), sector % perSector);
  }

  return async (id) => {
    const offset = id * ENTRY_LENGTH;
    const sector = await follow(directorySectors, Math.floor(offset / sectorSize), nextSector);
    return bytesIn(sector, offset % sectorSize, ENTRY_LENGTH);
  };
}

function nameOf(entry: Buffer): string {
  return entry.toString('utf16le', 0, Math.max(0, Math.min(64, entry.readUInt16LE(64)) - 2));
}

/** Lists the root of an OLE compound file, stopping at the first name that is `enough`. */
export async function readCompoundRoot(
  source: Source,
  enough: (name: string) => boolean,
): Promise<CompoundRoot | undefined> {
  const shift = source.head.length >= HEADER_LENGTH ? source.head.readUInt16LE(30) : 0;
  if (shift !== 9 && shift !== 12) return undefined;
  const entryAt = openDirectory(source, 2 ** shift);
  const root = await entryAt(0);
  if (!root) return undefined;

  const classId = root.toString('hex', 80, 96);
  const names: string[] = [];
  const seen = new Set([0]);
  const waiting = [root.readUInt32LE(76)];
  let whole = true;
  while (waiting.length > 0 && seen.size < MAX_STEPS) {
    // Lowest first: those lie in the sectors that cost the fewest reads.
    const id = waiting.sort((a, b) => b - a).pop() ?? FIRST_MARK;
    if (id >= FIRST_MARK || seen.has(id)) continue;
    seen.add(id);
    const entry = await entryAt(id);
    whole &&= entry !== undefined;
    if (!entry) continue;
    names.push(nameOf(entry));
    if (enough(nameOf(entry))) return { classId, names, whole: false };
    waiting.push(...[entry.readUInt32LE(68), entry.readUInt32LE(72)].filter((it) => it < FIRST_MARK));
  }
  return { classId, names, whole: whole && waiting.length === 0 };
}
