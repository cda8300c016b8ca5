import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { bytes } from './builders.ts';
import { judged, outcome } from './judging.ts';

const utf16 = (text) => Buffer.from(text, 'utf16le');
const utf32 = (text) =>
  Buffer.from(Uint32Array.from([...text], (character) => character.codePointAt(0)).buffer);

const ENCODINGS = {
  'UTF-8': (text) => Buffer.from(text),
  'UTF-16LE': utf16,
  'UTF-16BE': (text) => utf16(text).swap16(),
  'UTF-32LE': utf32,
  'UTF-32BE': (text) => utf32(text).swap32(),
};

const TABLES = [
  'name,city\nZoë,Köln\n',
  'имя;город\nЖеня;Омск\n',
  '名前,都市\n一郎,東京\n',
  'اسم\tمدينة\n😀\tعمان\n',
];

describe('text as people save it', () => {
  it.each(Object.entries(ENCODINGS))(
    'is accepted in %s, with any mark, line end and length',
    async (_, encode) => {
      for (const table of TABLES) {
        for (const [mark, lineEnd, copies] of [
          ['', '\n', 1],
          ['\ufeff', '\r\n', 1],
          ['', '\r', 5001],
          ['\ufeff', '\n', 5001],
        ]) {
          const text = mark + table.replaceAll('\n', lineEnd).repeat(copies);
          expect(await outcome('a.csv', encode(text)), JSON.stringify(text.slice(0, 30))).toBe('csv');
        }
      }
    },
  );

  it.each([
    ['Windows-1252', 'caf\xe9 \x93quoted\x94 \x80 5'],
    ['Windows-1251', '\xcf\xf0\xe8\xe2\xe5\xf2, \xec\xe8\xf0'],
    ['Shift-JIS', '\x93\x8c\x8b\x9e\x93\x73\x83\x65\x83\x58\x83\x67'.repeat(40)],
    ['GBK', '\xc4\xe3\xba\xc3\xca\xc0\xbd\xe7'.repeat(40)],
    ['ISO-2022-JP', '\x1b$BEl5~\x1b(B\r\n'],
    ['ISO-2022-KR', '\x1b$)C\x0e>H3g\x0f and more\n'],
    ['a mark on a code page', '\xef\xbb\xbfcaf\xe9'],
    ['a DOS end of file', 'caf\x82\r\n\x1a'],
    ['colours and page breaks', '\x1b[31mfailed\x1b[0m\x07\n\fN\bNAME\n'],
    ['controls as delimiters', '1\x01anna\x01berlin\n2\x01bo\x01oslo\n'],
    ['padding after a crash', `the last line of a log\n${'\0'.repeat(999)}`],
    ['a stray NUL', 'name,city\nAnna,Os\0lo\n'],
    ['one character', 'a'],
    ['only a line end', '\n'],
    ['only a byte-order mark', '\xff\xfe'],
  ])('is accepted with %s', async (_, contents) => {
    expect(await outcome('a.txt', bytes(contents))).toBe('txt');
  });

  const LOOKALIKES = [
    'MZ',
    'BM',
    'ID3',
    'GIF89a',
    'PK',
    'BZh',
    'FLIF',
    'MThd',
    'OggS',
    'RIFF',
    'PAR1',
    'SQLite',
    'CWS',
    'ITSF',
    'Cr24',
    'MAC ',
    'solid ',
    'AC1015',
    '070707',
    'P1 2 3 ',
    '%PDF-1.7',
    '%!',
    '{\\rtf',
    '#!important',
    '#!AMR',
    'the free',
    '<html>',
    '<b>',
    '<?xml ',
  ];

  it.each(LOOKALIKES)('is text though it starts with %s', async (start) => {
    const table = `${start},count\nnorth,12\nsouth,7\n`;
    expect(await outcome('a.csv', table)).toBe('csv');
    expect(await outcome('a.txt', bytes(table, 'Z\xfcrich,1\n'.repeat(9000)))).toBe('txt');
  });

  it('accepts any writing in any Unicode encoding that has a mark', async () => {
    const writing = fc.string({ unit: 'grapheme', minLength: 1 });
    const property = fc.asyncProperty(
      writing,
      fc.constantFrom(...Object.values(ENCODINGS)),
      async (text, encode) => {
        expect(await outcome('a.txt', encode(`\ufeffNote: ${text}`))).toBe('txt');
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 300 });
  });

  it('is shown inline only while it has no tags that a browser could act on', async () => {
    expect(await judged('a.txt', 'hello')).toMatchObject({ contentType: 'text/plain', inline: true });
    expect(await judged('a.txt', 'Try <script>alert(1)</script>')).toMatchObject({
      accepted: true,
      contentType: 'text/plain',
      inline: false,
    });
  });
});
