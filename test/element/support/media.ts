import type { Page } from 'playwright-core';

/** Hills under a sun, painted by the browser. `grain` makes the picture expensive to compress. */
export async function landscape(page: Page, type: string, hue: number, grain = 0): Promise<Buffer> {
  const url = await page.evaluate(
    ({ type, hue, grain }) => {
      const canvas = Object.assign(document.createElement('canvas'), { width: 960, height: 600 });
      const pen = canvas.getContext('2d', { alpha: false }) as CanvasRenderingContext2D;
      const sky = pen.createLinearGradient(0, 0, 0, 420);
      sky.addColorStop(0, `hsl(${hue} 60% 58%)`);
      sky.addColorStop(1, `hsl(${hue + 40} 90% 86%)`);
      pen.fillStyle = sky;
      pen.fillRect(0, 0, 960, 600);
      pen.fillStyle = '#fffbe8';
      pen.arc(200 + ((hue * 7) % 560), 190, 58, 0, 7);
      pen.fill();
      for (let ridge = 0; ridge < 4; ridge++) {
        pen.fillStyle = `hsl(${hue} 34% ${58 - ridge * 13}%)`;
        pen.beginPath();
        for (let x = 0; x <= 960; x += 8) {
          const wave = Math.sin(x / 150 + hue + ridge * 2) * 42 + Math.sin(x / 47 + ridge * hue) * 10;
          pen.lineTo(x, 310 + ridge * 72 + wave);
        }
        pen.lineTo(960, 600);
        pen.lineTo(0, 600);
        pen.fill();
      }
      const pixels = pen.getImageData(0, 0, 960, 600);
      for (let at = 0; at < pixels.data.length; at++) {
        if (at % 4 < 3) pixels.data[at] += ((Math.sin(at) * 1e4) % 1) * grain;
      }
      pen.putImageData(pixels, 0, 0);
      return canvas.toDataURL(type, 0.9);
    },
    { type, hue, grain },
  );
  return Buffer.from(url.slice(url.indexOf(',') + 1), 'base64');
}

function uint(value: number): Buffer {
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64BE(BigInt(value));
  return bytes;
}

/** Every number and length takes eight bytes, so that offsets can be known before they are written. */
function ebml(id: string, ...children: (Buffer | number | string)[]): Buffer {
  const body = Buffer.concat(
    children.map((child) => (typeof child === 'number' ? uint(child) : Buffer.from(child))),
  );
  return Buffer.concat([Buffer.from(id, 'hex'), uint(body.length).fill(1, 0, 1), body]);
}

/** A playable WebM with an index, one frame a second. A lossy WebP picture is a VP8 key frame. */
export async function film(page: Page, seconds: number, grain = 0): Promise<Buffer> {
  const webp = await landscape(page, 'image/webp', 205, grain);
  const start = webp.indexOf('VP8 ') + 8;
  const frame = webp.subarray(start, start + webp.readUInt32LE(start - 4));
  const duration = Buffer.alloc(8);
  duration.writeDoubleBE(seconds * 1000);
  const info = ebml('1549a966', ebml('2ad7b1', 1_000_000), ebml('4489', duration));
  const picture = ebml('e0', ebml('b0', 960), ebml('ba', 600));
  const tracks = ebml(
    '1654ae6b',
    ebml('ae', ebml('d7', 1), ebml('73c5', 1), ebml('83', 1), ebml('86', 'V_VP8'), picture),
  );
  const clusters = Array.from({ length: seconds }, (_, second) =>
    ebml('1f43b675', ebml('e7', second * 1000), ebml('a3', Buffer.from('81000080', 'hex'), frame)),
  );
  const cues = (first: number) =>
    ebml(
      '1c53bb6b',
      ...clusters.map(({ length }, second) =>
        ebml('bb', ebml('b3', second * 1000), ebml('b7', ebml('f7', 1), ebml('f1', first + second * length))),
      ),
    );
  const index = cues(info.length + tracks.length + cues(0).length);
  const header = ebml('1a45dfa3', ebml('4282', 'webm'), ebml('4287', 2), ebml('4285', 2));
  // The header's length goes in one byte, as encoders write it.
  const body = header.subarray(12);
  return Buffer.concat([
    header.subarray(0, 4),
    Buffer.from([0x80 | body.length]),
    body,
    ebml('18538067', info, tracks, index, ...clusters),
  ]);
}

/** A playable WAV of a steady 441 Hz note. */
export function tone(seconds: number): Buffer {
  const rate = 44_100;
  const cycle = Int16Array.from({ length: 100 }, (_, at) => 8000 * Math.sin((at / 50) * Math.PI));
  const samples = Buffer.alloc(seconds * rate * 2, Buffer.from(cycle.buffer));
  const header = Buffer.from('RIFF....WAVEfmt \x10\0\0\0\x01\0\x01\0........\x02\0\x10\0data....', 'latin1');
  header.writeUInt32LE(36 + samples.length, 4);
  header.writeUInt32LE(rate, 24);
  header.writeUInt32LE(rate * 2, 28);
  header.writeUInt32LE(samples.length, 40);
  return Buffer.concat([header, samples]);
}
