import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { formatById } from '../../core/formats/index.ts';
import { png } from '../support/samples.ts';
import { judged } from './judging.ts';

describe("a download's name", () => {
  it.each([
    ['LOGO.PNG', 'LOGO.PNG'],
    ['履歴書 (final), #2; 100%.png', '履歴書 (final), #2; 100%.png'],
    ['می\u200cخواهم.png', 'می\u200cخواهم.png'],
    ['report.v2', 'report.v2.png'],
    ['a.png. ', 'a.png'],
    ['../../etc/a.png', 'a.png'],
    ['C:\\Users\\jo\\a.png', 'a.png'],
    ['a\r\n\u202eb.png', 'ab.png'],
    ['a.png:stream', 'a.png:stream.png'],
    ['..', 'file.png'],
  ])('for %j is %j', async (name, downloadName) => {
    expect(await judged(name, png())).toMatchObject({ accepted: true, downloadName });
  });

  it.each([
    ['that just fits', `${'a'.repeat(251)}.png`, `${'a'.repeat(251)}.png`],
    ["with a program's extension at byte 255", `${'a'.repeat(251)}.exe.png`, `${'a'.repeat(251)}.png`],
    ['that is given its extension', 'a'.repeat(255), `${'a'.repeat(251)}.png`],
    ['of wide characters', `${'😀'.repeat(250)}.png`, `${'😀'.repeat(62)}.png`],
  ])('is at most 255 bytes, extension included, for a name %s', async (_, name, downloadName) => {
    expect(await judged(name, png())).toMatchObject({ accepted: true, downloadName });
  });

  it('leaves a well-known dotfile as it is', async () => {
    expect(await judged('.gitignore', 'dist\n')).toMatchObject({
      accepted: true,
      downloadName: '.gitignore',
    });
  });

  it('always ends in an extension of the judged format, and hides nothing', async () => {
    const piece = fc.oneof(
      fc.string({ unit: 'binary', maxLength: 3 }),
      fc.constantFrom(
        '.',
        ' ',
        '/',
        '\\',
        '\0',
        '\n',
        '\u202e',
        '\u2066',
        '\ud800',
        '.exe',
        '.png',
        '.html',
        '.txt',
      ),
    );
    const property = fc.asyncProperty(
      fc.array(piece),
      fc.constantFrom(png(), 'hello'),
      async (pieces, contents) => {
        const { downloadName, format, message = '' } = await judged(pieces.join(''), contents);
        expect(formatById(format).extensions).toContain(downloadName.split('.').at(-1).toLowerCase());
        expect(downloadName).not.toMatch(/[/\\\p{Cs}]/u);
        expect(downloadName + message).not.toMatch(/[\p{Cc}\p{Bidi_Control}]/u);
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 1000 });
  });
});
