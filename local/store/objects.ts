import { hash } from 'node:crypto';
import { unlinkSync } from 'node:fs';
import { join } from 'node:path';
import { readJson, recoverJsonFiles, writeJson } from '../folder/files.ts';
import type { Blobs } from './blobs.ts';
import type { Content } from './content.ts';
import { KeyIndex } from './key-index.ts';

export interface StoredObject extends Content {
  readonly key: string;
  readonly modifiedAt: number;
  /** Content-Type, user metadata and the like, as GetObject returns them. */
  readonly headers: Readonly<Record<string, string>>;
  /** The multipart upload that made it. */
  readonly uploadId?: string;
}

/** One bucket's objects, a manifest file each. Nothing here waits, so a check and its write are atomic. */
export class Objects {
  readonly #folder: string;
  readonly #blobs: Blobs;
  readonly #index: KeyIndex;

  constructor(folder: string, blobs: Blobs) {
    this.#folder = folder;
    this.#blobs = blobs;
    const keys = recoverJsonFiles(folder).map((path) => {
      const object = readJson<StoredObject>(path);
      blobs.retain(object.segments);
      return object.key;
    });
    this.#index = new KeyIndex(keys);
  }

  get(key: string): StoredObject | undefined {
    return this.#index.has(key) ? readJson(this.#pathOf(key)) : undefined;
  }

  put(object: StoredObject): void {
    const replaced = this.get(object.key);
    writeJson(this.#pathOf(object.key), object);
    this.#index.add(object.key);
    this.#blobs.retain(object.segments);
    this.#blobs.release(replaced?.segments ?? []);
  }

  delete(object: StoredObject): void {
    unlinkSync(this.#pathOf(object.key));
    this.#index.delete(object.key);
    this.#blobs.release(object.segments);
  }

  list(prefix: string, after: string, limit: number): StoredObject[] {
    return this.#index.list(prefix, after, limit).map((key) => readJson(this.#pathOf(key)));
  }

  #pathOf(key: string): string {
    return join(this.#folder, `${hash('sha256', key)}.json`);
  }
}
