import { type CustomFormat, describeCustom, FORMATS, formatById } from '../../../core/formats/index.ts';
import { detectAudioStream } from '../containers/audio-stream.ts';
import { detectZipByEnd } from '../containers/zip-formats.ts';
import { type Claims, claimsAny, type Detection, has } from '../detection.ts';
import type { Source } from '../source.ts';
import { decodeText, OPENING_BYTES } from '../text/decode.ts';
import { detectText, TEXT_FORMATS } from '../text/index.ts';
import { detectBinary } from './binary.ts';
import { detectHeadedText } from './headed-text.ts';
import { findProgram } from './programs.ts';

/** What a file may still prove to be when its opening shows no signature. */
const FOUND_LATE = ['unknown', 'iso', 'zip', 'mp3', 'aac'];

/** An Apple disk image opens with its first partition, compressed or not, and is marked only at its end. */
async function detectDiskImage(source: Source, claims: Claims): Promise<Detection | undefined> {
  if (!claimsAny(claims, ['dmg']) || source.size < 512) return undefined;
  const trailer = await source.bytes(source.size - 512, 4);
  if (!trailer) return { formats: ['dmg'], open: FORMATS.map((format) => format.id) };
  return has(trailer, 0, 'koly') ? { formats: ['dmg'] } : undefined;
}

async function detectBuiltIn(source: Source, claims: Claims): Promise<Detection> {
  const { head, size } = source;
  const opening = decodeText(head.subarray(0, OPENING_BYTES));
  const program = findProgram(head, opening);
  if (program) return { formats: [program] };
  if (size === 0)
    return { formats: ['txt', ...claims.filter((it) => it.family !== 'unknown').map((it) => it.id)] };
  const image = await detectDiskImage(source, claims);
  if (image) return image;

  // Text comes before magic numbers, since ordinary tables begin with BM, ID3 or MZ.
  const text = opening === undefined ? undefined : decodeText(head);
  if (text !== undefined) {
    const found = detectText(text, claims);
    return { ...found, open: [...found.formats, ...TEXT_FORMATS, ...(found.open ?? []), ...FOUND_LATE] };
  }
  const found =
    (opening === undefined ? await detectBinary(source, claims) : undefined) ??
    detectHeadedText(head) ??
    (await detectAudioStream(source, claims)) ??
    (await detectZipByEnd(source, claims));
  return found ?? { formats: ['unknown'], open: FOUND_LATE };
}

function fitsCustom({ signature, offset = 0 }: CustomFormat, head: Buffer, found: Detection): boolean {
  if (signature === undefined) return found.formats.includes('txt');
  const mark = Buffer.from(signature.replaceAll(' ', ''), 'hex');
  return head.subarray(offset, offset + mark.length).equals(mark);
}

/** Finds what the bytes are. No name and no custom format can make a program anything else. */
export async function detect(
  source: Source,
  claims: Claims,
  customFormats: readonly CustomFormat[],
): Promise<Detection> {
  const found = await detectBuiltIn(source, claims);
  if (formatById(found.formats[0]).family === 'program') return found;
  for (const custom of customFormats.filter((it) => fitsCustom(it, source.head, found))) {
    const { id } = describeCustom(custom);
    if (claimsAny(claims, [id])) return { formats: [id] };
  }
  const unnamed = customFormats.find((it) => it.signature && fitsCustom(it, source.head, found));
  if (!unnamed || !found.formats.some((id) => id === 'unknown' || id === 'txt')) return found;
  return { ...found, formats: [describeCustom(unnamed).id, ...found.formats] };
}
