import type { Format } from '../../core/formats/index.ts';
import { printable } from '../../core/text.ts';

export interface Fault {
  readonly code:
    | 'program'
    | 'format-mismatch'
    | 'format-not-allowed'
    | 'format-unknown'
    | 'format-undetermined';
  readonly message: string;
}

// Initials take the article of their first letter's name, unless they are spoken as a word.
const VOWEL_SOUND =
  /^(?!FL[AI]|FITS|MI[DE]|MAT|RAR|RED|NI|STEP|SAS|One)(?:[aeioAEIO]|[FHLMNRSX][A-Z\d. ]|xz)/;

function a({ label }: Format): string {
  return `${VOWEL_SOUND.test(label) ? 'an' : 'a'} ${label}`;
}

export function mismatch(name: string, real: Format, claimed: Format): Fault {
  return {
    code: real.family === 'program' ? 'program' : 'format-mismatch',
    message: `${printable(name)} is ${a(real)}, not ${a(claimed)}.`,
  };
}

export function runsWhenOpened(name: string, program: Format, extension: string): Fault {
  return {
    code: 'program',
    message: `${printable(name)} is named as ${a(program)} (.${extension}), and programs are not accepted.`,
  };
}

export function notAllowed(name: string, real: Format, claimed?: Format): Fault {
  const shown = printable(name);
  if (real.family === 'unknown') {
    const finding = claimed ? `is not ${a(claimed)}, nor in any other known format` : 'is in no known format';
    return { code: 'format-unknown', message: `${shown} ${finding}.` };
  }
  if (real.family === 'program') {
    return { code: 'program', message: `${shown} is ${a(real)}, and programs are not accepted.` };
  }
  const misnamed = claimed ? `, not ${a(claimed)}` : '';
  return {
    code: 'format-not-allowed',
    message: `${shown} is ${a(real)}${misnamed}, and that format is not accepted here.`,
  };
}

export function undetermined(name: string, doubt: string): Fault {
  return { code: 'format-undetermined', message: `Could not tell what ${printable(name)} is: ${doubt}.` };
}
