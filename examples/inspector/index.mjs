import { imageDimensionsFromData } from 'image-dimensions';

const MAX_PIXELS = 50_000_000;
const MEASURABLE = ['jpeg', 'png', 'gif', 'webp', 'avif', 'heic'];
// A photo gives its size after its metadata and preview, which seldom take a tenth of this.
const HEADER_BYTES = 1024 * 1024;

/**
 * Quarantines pictures that would exhaust the memory of whatever decodes them, however small the file.
 *
 * @param {import('s3-airlock/server').InspectionRequest} request
 * @returns {Promise<import('s3-airlock/server').InspectionResult>}
 */
export async function handler({ name, size, format, url, headers }) {
  if (size === 0 || !MEASURABLE.includes(format)) return { verdict: 'accept' };

  const response = await fetch(url, { headers: { ...headers, range: `bytes=0-${HEADER_BYTES - 1}` } });
  // Throwing leaves the file unjudged, to be tried again. Only a fault of the file's earns a verdict.
  if (!response.ok) throw new Error(`Reading the file answered ${response.status}.`);

  const picture = measure(new Uint8Array(await response.arrayBuffer()));
  if (!picture) return quarantine('image-unreadable', `${name} does not give its width and height.`);
  const { width, height } = picture;
  if (width * height <= MAX_PIXELS) return { verdict: 'accept' };
  return quarantine(
    'image-too-large',
    `${name} is ${width} × ${height} pixels; the limit is ${MAX_PIXELS / 1e6} megapixels.`,
  );
}

/** A header that breaks the parser would break it on every retry too. */
function measure(bytes) {
  try {
    return imageDimensionsFromData(bytes);
  } catch {
    return undefined;
  }
}

function quarantine(code, message) {
  return { verdict: 'quarantine', reason: { code, message } };
}
