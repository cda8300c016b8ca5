import { type Format, family } from '../format.ts';
import { ARCHIVES, DATA, FONTS, MODELS } from './data.ts';
import { DOCUMENTS, MAIL } from './documents.ts';
import { IMAGES } from './images.ts';
import { AUDIO, VIDEO } from './media.ts';
import { PROGRAMS } from './programs.ts';
import { TEXT } from './text.ts';

/** Where formats share an extension, a message about that name speaks of the first. */
export const FORMATS: readonly Format[] = [
  ...IMAGES,
  ...VIDEO,
  ...AUDIO,
  ...DOCUMENTS,
  ...MAIL,
  ...ARCHIVES,
  ...FONTS,
  ...MODELS,
  ...TEXT,
  ...DATA,
  ...PROGRAMS,
  ...family('unknown', [['unknown', 'file of no known format', 'bin', 'application/octet-stream']]),
];

const BY_ID = new Map(FORMATS.map((format) => [format.id, format]));

export function formatById(id: string): Format {
  const format = BY_ID.get(id);
  if (!format) throw new Error(`The format table has no "${id}".`);
  return format;
}
