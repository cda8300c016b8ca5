import { fileTypeFromBuffer } from 'file-type';
import { FORMATS } from '../../../core/formats/index.ts';
import { type Claims, claimsAny, has } from '../detection.ts';

/** file-type's answers whose extension leads to another format of the table, or to none. */
const RENAMED: Readonly<Record<string, string>> = {
  alias: 'alias',
  dat: 'hive',
  'tar.gz': 'gzip',
  mts: 'mpeg-ts',
  cfb: 'ole',
};

/** Text, or found by readers here that check more than file-type does. */
const LEFT_TO_OTHERS = [
  'xml',
  'ics',
  'vcard',
  'vtt',
  'pgp',
  'stl',
  'postscript',
  'mp3',
  'aac',
  'dmg',
  'mpeg-ts',
];

/** Two or three bytes are all that file-type sees of these, and other data matches that by chance. */
const NEEDS_NAME = ['ac3', 'arj', 'compress', 'cpio', 'musepack'];

/** One of an icon's pictures starts where the list of them ends. */
function isIcon(head: Buffer): boolean {
  const listEnd = head.length < 6 ? 0 : 6 + 16 * head.readUInt16LE(4);
  for (let at = 18; at + 4 <= Math.min(listEnd, head.length); at += 16) {
    if (head.readUInt32LE(at) === listEnd) return true;
  }
  return false;
}

/** Further checks on signatures that are too short to be believed alone. */
const CONFIRM: Readonly<Record<string, (head: Buffer) => boolean>> = {
  bmp: (head) => [12, 16, 40, 52, 56, 64, 108, 124].includes(head[14] ?? 0) && has(head, 15, '\0\0\0'),
  gif: (head) => has(head, 3, '87a', '89a'),
  ico: isIcon,
  ttf: (head) => /^[\w /]{4}$/.test(head.toString('latin1', 12, 16)),
};

export function formatOfLibraryAnswer(answer: string): string | undefined {
  const extension = answer.toLowerCase();
  return RENAMED[extension] ?? FORMATS.find((format) => format.extensions.includes(extension))?.id;
}

export async function detectByLibrary(head: Buffer, claims: Claims): Promise<string | undefined> {
  // It reads only this buffer, so whatever it throws is about the bytes, and means "not recognised".
  const answer = await fileTypeFromBuffer(head).catch(() => undefined);
  const id = answer && formatOfLibraryAnswer(answer.ext);
  if (!id) return has(head, 0, 'II*\0', 'MM\0*') ? 'tiff' : undefined;
  if (LEFT_TO_OTHERS.includes(id) || CONFIRM[id]?.(head) === false) return undefined;
  const bareJpegXl = id === 'jxl' && head[0] === 0xff;
  return (NEEDS_NAME.includes(id) || bareJpegXl) && !claimsAny(claims, [id]) ? undefined : id;
}
