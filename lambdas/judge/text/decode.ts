import { has } from '../detection.ts';

/** As much of a file as a create carries. What is not text here is not text, whatever follows. */
export const OPENING_BYTES = 4096;

/** Every binary format has shown NULs or other controls by here, even if a long comment follows. */
const HEADER_LENGTH = 128;

const codes = (characters: string): Set<number> => new Set(Array.from(characters, (it) => it.charCodeAt(0)));

const LAYOUT = codes('\t\n\v\f\r\x1b');
/** Bell, backspace, the shifts of ISO-2022, the end-of-file mark of DOS, and the four separators. */
const RARE = codes('\x07\b\x0e\x0f\x1a\x1c\x1d\x1e\x1f');
const BREAKS = codes(' \t\r\n、。，');

function count(text: string, wanted: (code: number) => boolean): number {
  let total = 0;
  for (let at = 0; at < text.length; at += 1) if (wanted(text.charCodeAt(at))) total += 1;
  return total;
}

const isNul = (code: number): boolean => code === 0;
const isControl = (code: number): boolean => code < 0x20 && !LAYOUT.has(code);
const isStray = (code: number): boolean => isControl(code) && !RARE.has(code);

/** Drops a terminator, or the padding that fills out a block or follows a crash. */
function unpadded(text: string): string {
  let end = text.length;
  while (end > 0 && '\0\x1a'.includes(text.charAt(end - 1))) end -= 1;
  const isPadding = end > 0 && (text.length - end === 1 || text.lastIndexOf('\n', end) >= 16);
  return isPadding ? text.slice(0, end) : text;
}

/** One byte in ten of random data is a control, and real text has next to none. */
function readsAsText(text: string, controlShare: number): boolean {
  return (
    count(text.slice(0, HEADER_LENGTH), isNul) <= 1 &&
    count(text, isNul) <= Math.ceil(text.length / 500) &&
    count(text, isControl) <= text.length * controlShare
  );
}

function decodeStrictly(bytes: Buffer, encoding: string): string | undefined {
  try {
    // As a stream, so that a character cut by the end of the range is no error.
    return unpadded(new TextDecoder(encoding, { fatal: true }).decode(bytes, { stream: true }));
  } catch {
    return undefined;
  }
}

function asUtf8(bytes: Buffer): string | undefined {
  const text = decodeStrictly(bytes, 'utf-8');
  // Valid UTF-8 is seldom chance, so controls may serve as delimiters, as in Hive tables and FIX logs.
  const share = text && /^.{8,}[\r\n]/s.test(text.slice(0, OPENING_BYTES / 2)) ? 0.25 : 0.1;
  return text !== undefined && readsAsText(text, share) ? text : undefined;
}

/** Any code page that keeps ASCII in place. Which one makes no difference to the format. */
function asCodePage(bytes: Buffer): string | undefined {
  const text = unpadded(bytes.toString('latin1', has(bytes, 0, '\xef\xbb\xbf') ? 3 : 0));
  if (count(text.slice(0, HEADER_LENGTH), isStray) > 0) return undefined;
  const isFiller = text.length >= HEADER_LENGTH && new Set(text.slice(0, OPENING_BYTES)).size < 4;
  return !isFiller && readsAsText(text, 0.02) ? text : undefined;
}

function asUtf32(bytes: Buffer, littleEndian: boolean): string | undefined {
  let text = '';
  for (let at = 0; at + 4 <= bytes.length; at += 4) {
    const point = littleEndian ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at);
    if (point > 0x10ffff) return undefined;
    text += String.fromCodePoint(point);
  }
  return unpadded(text.replace(/^\ufeff/, ''));
}

const WIDE: readonly (readonly [mark: string, decode: (bytes: Buffer) => string | undefined])[] = [
  ['\xff\xfe\0\0', (bytes) => asUtf32(bytes, true)],
  ['\0\0\xfe\xff', (bytes) => asUtf32(bytes, false)],
  ['\xff\xfe', (bytes) => decodeStrictly(bytes, 'utf-16le')],
  ['\xfe\xff', (bytes) => decodeStrictly(bytes, 'utf-16be')],
];

/** Without a byte-order mark any pair of bytes is a character, so these must look like writing. */
function asUnmarkedWide(bytes: Buffer): string | undefined {
  for (const [, decode] of WIDE) {
    const text = decode(bytes);
    if (!text || !readsAsText(text, 0) || /[\p{Cn}\p{Co}\p{Cs}]/u.test(text)) continue;
    const ascii = count(text, (code) => code < 0x7f);
    const isLaidOut = count(text, (code) => BREAKS.has(code)) >= text.length / 100;
    if (ascii >= text.length * 0.8 || (isLaidOut && text.length >= 4)) return text;
  }
  return undefined;
}

/** The bytes as text, or undefined if they are not text in any encoding that people save. */
export function decodeText(bytes: Buffer): string | undefined {
  const marked = WIDE.find(([mark]) => has(bytes, 0, mark));
  if (!marked) return asUtf8(bytes) ?? asCodePage(bytes) ?? asUnmarkedWide(bytes);
  const text = marked[1](bytes);
  return text !== undefined && readsAsText(text, 0.1) ? text : undefined;
}
