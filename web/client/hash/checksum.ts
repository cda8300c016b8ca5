import { MiB } from '../../../core/sizes.ts';
import { hasCode } from '../errors.ts';
import { loadHash } from '../platform.ts';
import { Gate } from '../queue/gate.ts';
import { type Content, checkReadable, slice } from '../sources/content.ts';

export interface Hashed {
  /** Lets the next step carry on, so that one hasher serves any number of files at once. */
  readonly state: Uint8Array;
  readonly digest: Uint8Array;
}

export type Hash = (content: Content, state: Uint8Array | undefined) => Promise<Hashed>;

const STEP_SIZE = 8 * MiB;

let hash: Promise<Hash> | undefined;
/** Small files finish in the order they came, and slip in between the steps of a large one. */
const steps = new Gate(6);

export function toBase64(bytes: Uint8Array): string {
  return btoa(String.fromCharCode(...bytes));
}

/** CRC64NVME, as S3 computes it. */
export class Checksum {
  #hashed: Hashed | undefined;
  #broken = false;

  /** Returns the checksum of all that was added, or nothing if there is no hasher (a strict CSP, say). */
  async add(content: Content, signal?: AbortSignal): Promise<string | undefined> {
    try {
      hash ??= loadHash();
      const step = await hash;
      for (let start = 0; !start || start < content.size; start += STEP_SIZE) {
        const piece = slice(content, start, STEP_SIZE);
        this.#hashed = await steps.run(() => step(piece, this.#hashed?.state), signal);
      }
    } catch (error) {
      signal?.throwIfAborted();
      if (hasCode(error, 'file-changed')) throw error;
      await checkReadable(content);
      this.#broken = true;
      hash = undefined;
    }
    return this.#broken ? undefined : this.#hashed && toBase64(this.#hashed.digest);
  }
}
