import { createCRC64, type IHasher } from 'hash-wasm';

/** NVMe's polynomial, bits reversed. */
const POLYNOMIAL = 0x9a6c9329ac4bc9b5n;
/** The polynomials 1 and x^8, bits reversed. */
const ONE = 1n << 63n;
const ONE_BYTE = ONE >> 8n;

export interface Crc64 {
  update(chunk: Uint8Array): void;
  /** In base64, as S3 gives it. */
  digest(): string;
}

let shared: Promise<IHasher> | undefined;

/** Every checksum takes turns on one WebAssembly instance, which costs far more to make than to load. */
export async function startCrc64(): Promise<Crc64> {
  shared ??= createCRC64(POLYNOMIAL.toString(16));
  const hasher = await shared;
  let state = hasher.init().save();
  return {
    update(chunk: Uint8Array): void {
      state = hasher.load(state).update(chunk).save();
    },
    digest: () => Buffer.from(hasher.load(state).digest('binary')).toString('base64'),
  };
}

/** The checksum of pieces laid end to end, from their checksums alone. */
export function combineCrc64(pieces: readonly { readonly crc64: string; readonly size: number }[]): string {
  const shifts = new Map<number, bigint>();
  let crc = 0n;
  for (const { crc64, size } of pieces) {
    const shift = shifts.get(size) ?? shiftBy(size);
    shifts.set(size, shift);
    crc = multiply(crc, shift) ^ Buffer.from(crc64, 'base64').readBigUInt64BE();
  }
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64BE(crc);
  return bytes.toString('base64');
}

/** x^(8 * bytes), modulo the polynomial. */
function shiftBy(bytes: number): bigint {
  let result = ONE;
  for (let rest = BigInt(bytes), square = ONE_BYTE; rest > 0n; rest >>= 1n) {
    if (rest & 1n) result = multiply(result, square);
    square = multiply(square, square);
  }
  return result;
}

function multiply(a: bigint, b: bigint): bigint {
  let product = 0n;
  for (let bit = ONE, term = b; bit > 0n; bit >>= 1n) {
    if (a & bit) product ^= term;
    term = term & 1n ? (term >> 1n) ^ POLYNOMIAL : term >> 1n;
  }
  return product;
}
