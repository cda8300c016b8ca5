import { type Claims, claimsAny, has } from '../detection.ts';
import type { Source } from '../source.ts';

type Signature = readonly [id: string, offset: number, ...marks: string[]];

/** These begin with a name or free space, which may look like any other signature: a tar of `BMW.txt`. */
const SHIFTED: readonly Signature[] = [
  ['tar', 257, 'ustar\0', 'ustar '],
  ['dicom', 128, 'DICM'],
  ['mobi', 60, 'BOOKMOBI', 'TEXtREAd'],
];

/** What file-type lacks, or gives up on when a header outruns the bytes at hand. */
const SIGNED: readonly Signature[] = [
  ['png', 0, '\x89PNG\r\n\x1a\n'],
  ['exr', 0, 'v/1\x01'],
  ['dds', 0, 'DDS |\0\0\0'],
  ['dpx', 0, 'SDPX', 'XPDS'],
  ['qoi', 0, 'qoif'],
  ['sun-raster', 0, 'Y\xa6j\x95'],
  ['mng', 0, '\x8aMNG'],
  ['ktx', 0, '\xabKTX 20\xbb'],
  ['wmf', 0, '\xd7\xcd\xc6\x9a', '\x01\0\t\0\0\x03'],
  ['emf', 40, ' EMF'],
  ['crw', 6, 'HEAPCCDR'],
  ['orf', 0, 'IIRO', 'IIRS', 'MMOR'],
  ['rw2', 0, 'IIU\0'],
  ['x3f', 0, 'FOVb'],
  ['mrw', 0, '\0MRM'],
  ['wav', 8, 'WAVE'],
  ['wav', 0, 'riff.\x91\xcf\x11'],
  ['midi', 8, 'RMIDdata'],
  ['au', 0, '.snd\0'],
  ['tta', 0, 'TTA1'],
  ['dts', 0, '\x7f\xfe\x80\x01'],
  ['tracker', 1080, 'M.K.', 'M!K!', 'FLT4', '6CHN', '8CHN'],
  ['ivf', 0, 'DKIF'],
  ['r3d', 4, 'RED1', 'RED2'],
  ['realmedia', 0, '.ra\xfd'],
  ['postscript', 0, '\xc5\xd0\xd3\xc6'],
  ['djvu', 0, 'AT&TFORM'],
  ['wordperfect', 0, '\xffWPC'],
  ['onenote', 0, '\xe4R\\{\x8c\xd8\xa7M'],
  ['hwp', 0, 'HWP Document File'],
  ['tnef', 0, 'x\x9f>"'],
  ['type1', 6, '%!PS-AdobeFont', '%!FontType1'],
  ['woff', 0, 'wOFF'],
  ['woff2', 0, 'wOF2'],
  ['access', 4, 'Standard Jet DB', 'Standard ACE DB'],
  ['hdf', 0, '\x89HDF\r\n\x1a\n', '\x0e\x03\x13\x01'],
  ['netcdf', 0, 'CDF\x01', 'CDF\x02', 'CDF\x05'],
  ['grib', 0, 'GRIB'],
  ['npy', 0, '\x93NUMPY'],
  ['gguf', 0, 'GGUF'],
  ['bam', 0, 'CRAM'],
  ['rdata', 0, 'RDX2\n', 'RDX3\n', 'X\n\0\0\0'],
  ['sas', 12, '\xc2\xea\x81`\xb3\x14\x11\xcf'],
  ['nifti', 344, 'n+1\0'],
  ['nifti', 4, 'n+2\0'],
  ['las', 0, 'LASF'],
  ['fit', 8, '.FIT'],
  ['pcap', 0, '\n\r\r\n', 'M<\xb2\xa1', '\xa1\xb2<M'],
  ['bplist', 0, 'bplist0'],
  ['gettext', 0, '\xde\x12\x04\x95', '\x95\x04\x12\xde'],
  ['usd', 0, 'PXR-USDC'],
  ['dxf', 0, 'AutoCAD Binary DXF'],
  ['sketchup', 0, '\xff\xfe\xff\x0eS\0k\0'],
  ['dex', 0, 'dex\n0', 'dey\n0'],
  ['macho', 0, '\xca\xfe\xba\xbf'],
  ['pkg', 0, 'xar!'],
];

/** Too short or too common to be believed unless the name agrees. */
const WEAK: readonly Signature[] = [
  ['pcx', 0, '\n\0', '\n\x02', '\n\x03', '\n\x04', '\n\x05'],
  ['sgi', 0, '\x01\xda'],
  ['dv', 0, '\x1f\x07\0'],
  ['h264', 0, '\0\0\0\x01', '\0\0\x01'],
  ['xls', 0, '\t\0\x04\0', '\t\x02\x06\0', '\t\x04\x06\0', '\t\x08'],
  ['doc', 0, '\xdb\xa5', '\x9b\xa5', '1\xbe\0\0', '\xfe7\0'],
  ['dvi', 0, '\xf7\x02'],
  ['ttf', 0, 'true'],
  ['lzma', 0, ']\0\0'],
  ['zstd', 1, '*M\x18'],
  ['orc', 0, 'ORC'],
  ['arrow', 0, 'FEA1', '\xff\xff\xff\xff'],
  ['safetensors', 5, '\0\0\0{'],
  ['dicom', 0, '\x08\0', '\x02\0'],
  ['der', 0, '0\x80', '0\x81', '0\x82', '0\x83'],
  ['3ds', 0, 'MM'],
];

function isOneOf(byte: number | undefined, ...values: number[]): boolean {
  return byte !== undefined && values.includes(byte);
}

function isBinaryStl({ head, size }: Source): boolean {
  if (head.length < 84) return false;
  const spare = size - (84 + 50 * head.readUInt32LE(80));
  return size === Number.POSITIVE_INFINITY || (spare >= 0 && spare <= 1024);
}

/** Formats with no signature at all, whose header must make sense instead. */
const PLAUSIBLE: Readonly<Record<string, (source: Source) => boolean>> = {
  tga: ({ head }) =>
    isOneOf(head[1], 0, 1) && isOneOf(head[2], 1, 2, 3, 9, 10, 11) && isOneOf(head[16], 1, 8, 15, 16, 24, 32),
  dbf: ({ head: [version, , month = 99, day = 99] }) =>
    isOneOf(version, 3, 4, 5, 0x30, 0x31, 0x32, 0x83, 0x8b, 0xf5) && month <= 12 && day <= 31,
  stata: ({ head }) =>
    isOneOf(head[0], 110, 111, 112, 113, 114, 115) && isOneOf(head[1], 1, 2) && head[2] === 1,
  pgp: ({ head }) =>
    isOneOf(
      head[0],
      0x84,
      0x85,
      0x88,
      0x89,
      0x8c,
      0x90,
      0x94,
      0x95,
      0x98,
      0x99,
      0xa3,
      0xc1,
      0xc2,
      0xc3,
      0xc5,
      0xc6,
    ),
  stl: isBinaryStl,
};

function matches(head: Buffer, [, offset, ...marks]: Signature): boolean {
  return has(head, offset, ...marks);
}

export function findShifted(head: Buffer): string | undefined {
  return SHIFTED.find((signature) => matches(head, signature))?.[0];
}

/** Packets of 188 bytes, each perhaps with a time stamp or error correction; a capture may start within one. */
function isTransportStream(head: Buffer): boolean {
  return [188, 192, 204].some((length) => {
    const packets = Array.from(
      { length: Math.min(16, Math.floor(head.length / length)) },
      (_, at) => at * length,
    );
    const inStep = (start: number): boolean => packets.every((packet) => head[start + packet] === 0x47);
    const starts = packets.length === 16 ? Array.from({ length }, (_, at) => at) : [0, 4];
    return packets.length >= 3 && starts.some(inStep);
  });
}

/** Each version has its own first two bytes and length of header. A module's code, with no arguments, follows. */
function isCompiledPython(head: Buffer): boolean {
  return has(head, 2, '\r\n') && [8, 12, 16].some((at) => has(head, at, 'c\0\0\0\0', '\xe3\0\0\0\0'));
}

export function findSigned(head: Buffer): string | undefined {
  return SIGNED.find((signature) => matches(head, signature))?.[0];
}

/** The last resort: formats whose marks are faint, so that any other signature outranks them. */
export function findFaint(source: Source, claims: Claims): string | undefined {
  const { head } = source;
  if (has(head, 32_769, 'CD001', 'BEA01')) return 'iso';
  if (isTransportStream(head)) return 'mpeg-ts';
  if (isCompiledPython(head)) return 'pyc';
  const weak = WEAK.find((signature) => claimsAny(claims, [signature[0]]) && matches(head, signature));
  return weak?.[0] ?? claims.find((claim) => PLAUSIBLE[claim.id]?.(source))?.id;
}
