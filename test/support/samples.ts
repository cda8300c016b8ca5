import { createCipheriv, createHash } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { crc32, deflateSync } from 'node:zlib';

const CHUNK = 4 * 1024 * 1024;

function keystream(seed: number): (size: number) => Buffer {
  const key = createHash('sha256').update(String(seed)).digest();
  const cipher = createCipheriv('aes-256-ctr', key, Buffer.alloc(16));
  return (size) => cipher.update(Buffer.alloc(size));
}

/** Bytes of no format, the same for the same seed. */
export function noise(size: number, seed = 1): Buffer {
  return keystream(seed)(size);
}

/** Fills a sample out with noise, so that a part stored in the wrong place changes the checksum. */
function padded(start: Buffer, size = start.length): Buffer {
  if (size < start.length) throw new RangeError(`This sample needs ${start.length} bytes; got ${size}.`);
  return Buffer.concat([start, noise(size - start.length, size)]);
}

function uint32(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return bytes;
}

function pngChunk(type: string, data: Buffer): Buffer {
  const body = Buffer.concat([Buffer.from(type), data]);
  return Buffer.concat([uint32(data.length), body, uint32(crc32(body))]);
}

/** A black picture, one bit a pixel. */
export function pngOfPixels(width: number, height: number): Buffer {
  return Buffer.concat([
    Buffer.from('\x89PNG\r\n\x1a\n', 'latin1'),
    pngChunk('IHDR', Buffer.concat([uint32(width), uint32(height), Buffer.from([1, 0, 0, 0, 0])])),
    pngChunk('IDAT', deflateSync(Buffer.alloc((1 + Math.ceil(width / 8)) * height))),
    pngChunk('IEND', Buffer.alloc(0)),
  ]);
}

/** A picture that browsers can show, `size` bytes long (67 at least). */
export function png(size?: number): Buffer {
  return padded(pngOfPixels(1, 1), size);
}

/** A grey pixel that browsers can show, `size` bytes long (159 at least). */
export function jpeg(size?: number): Buffer {
  const oneCode = `01${'00'.repeat(16)}`;
  const segments = [
    'ffd8',
    'ffe000104a46494600010100000100010000',
    `ffdb004300${'01'.repeat(64)}`,
    'ffc0000b080001000101011100',
    `ffc4001400${oneCode}`,
    `ffc4001410${oneCode}`,
    'ffda0008010100003f003f',
    'ffd9',
  ];
  return padded(Buffer.from(segments.join(''), 'hex'), size);
}

// A length of zero lets the media box run to the end of the file.
const MP4_START = Buffer.from('\0\0\0\x18ftypisom\0\0\x02\0isommp41\0\0\0\0mdat', 'latin1');

/** An MP4 header (32 bytes), then noise. */
export function mp4(size: number): Buffer {
  return padded(MP4_START, size);
}

/** Writes the bytes of `mp4(size)` without holding them in memory. */
export async function writeVideo(path: string, size: number): Promise<void> {
  const next = keystream(size);
  function* chunks() {
    yield MP4_START;
    for (let left = size - MP4_START.length; left > 0; left -= CHUNK) yield next(Math.min(CHUNK, left));
  }
  await pipeline(chunks, createWriteStream(path));
}

/** One blank page. */
export function pdf(): Buffer {
  const objects = [
    '<< /Type /Catalog /Pages 2 0 R >>',
    '<< /Type /Pages /Kids [3 0 R] /Count 1 >>',
    '<< /Type /Page /Parent 2 0 R /MediaBox [0 0 200 200] >>',
  ];
  let body = '%PDF-1.4\n';
  let index = 'xref\n0 4\n0000000000 65535 f \n';
  for (const [at, object] of objects.entries()) {
    index += `${String(body.length).padStart(10, '0')} 00000 n \n`;
    body += `${at + 1} 0 obj\n${object}\nendobj\n`;
  }
  return Buffer.from(`${body}${index}trailer\n<< /Size 4 /Root 1 0 R >>\nstartxref\n${body.length}\n%%EOF\n`);
}

/** The headers of a Windows program (256 bytes), with no code to run. */
export function windowsProgram(size?: number): Buffer {
  const headers = Buffer.alloc(256);
  headers.write('MZ\x90\0\x03', 'latin1');
  headers.writeUInt32LE(128, 60);
  headers.write('PE\0\0\x64\x86', 128, 'latin1');
  return padded(headers, size);
}

export function csv(): Buffer {
  return Buffer.from('city,country,population\nZürich,CH,421878\nOsaka,JP,2752412\nLima,PE,9751717\n');
}
