import { ignore } from '../abort.ts';
import { parseObject } from '../api.ts';
import type { ResumeStore } from '../types.ts';

export interface Fingerprint {
  readonly name: string;
  readonly size: number;
  readonly lastModified: number;
}

/** Which parts are stored is not here: the server knows that better. */
export interface ResumeState extends Fingerprint {
  readonly id: string;
  /** Of the whole file, once hashing has finished. */
  readonly checksum?: string;
  readonly savedAt: number;
}

/** One upload's hold on a file's state. */
export interface Claim {
  readonly state: ResumeState | undefined;
  save(id: string, checksum?: string): Promise<unknown>;
  forget(): Promise<unknown>;
  free(): void;
  /** Whether, since it was freed, another upload has claimed the file. */
  isTakenOver(): boolean;
}

const VERSION = 1;

/** Remembers unfinished uploads. A store that fails costs the ability to resume, never an upload. */
export class ResumeStates {
  readonly #store: ResumeStore;
  readonly #prefix: string;
  readonly #claimed = new Set<string>();
  #lastStep: Promise<unknown> = Promise.resolve();

  constructor(store: ResumeStore, url: string) {
    this.#store = store;
    this.#prefix = `s3-airlock ${url} `;
  }

  /** Nothing if this client is already sending the file, or if its state is a newer version's. */
  async claim(file: Fingerprint): Promise<Claim | undefined> {
    const key = this.#keyOf(file);
    if (this.#claimed.has(key)) return undefined;
    this.#claimed.add(key);
    const stored = await this.#read(key);
    if (Number(stored?.version) > VERSION) return undefined;
    let isHeld = true;
    return {
      state: stateOf(stored),
      save: (id, checksum) => {
        const text = JSON.stringify({ version: VERSION, ...file, id, checksum, savedAt: Date.now() });
        return this.#inTurn(() => this.#store.set(key, text));
      },
      forget: () => this.forget(file),
      free: () => {
        if (isHeld) this.#claimed.delete(key);
        isHeld = false;
      },
      isTakenOver: () => this.#claimed.has(key),
    };
  }

  forget(file: Fingerprint): Promise<unknown> {
    return this.#inTurn(() => this.#store.delete(this.#keyOf(file)));
  }

  /** Leaves out what this client is sending. */
  async list(): Promise<ResumeState[]> {
    const keys = (await this.#inTurn(async () => [...(await this.#store.keys())])) ?? [];
    const ours = keys.filter((key) => key.startsWith(this.#prefix) && !this.#claimed.has(key));
    return (await Promise.all(ours.map((key) => this.#read(key)))).flatMap((stored) => stateOf(stored) ?? []);
  }

  #keyOf({ name, size, lastModified }: Fingerprint): string {
    return `${this.#prefix}${size} ${lastModified} ${name}`;
  }

  #read(key: string): Promise<Record<string, unknown> | undefined> {
    return this.#inTurn(async () => parseObject((await this.#store.get(key)) ?? ''));
  }

  /** One at a time, so that a slow save cannot land after the delete that follows it. */
  #inTurn<T>(step: () => T | Promise<T>): Promise<T | undefined> {
    const done = this.#lastStep.then(step).catch(ignore);
    this.#lastStep = done;
    return done;
  }
}

function stateOf(stored: Record<string, unknown> | undefined): ResumeState | undefined {
  return stored?.version === VERSION && typeof stored.id === 'string' && stored.id
    ? (stored as unknown as ResumeState)
    : undefined;
}

export function defaultResumeStore(): ResumeStore {
  if (typeof document === 'undefined') return new Map<string, string>();
  return {
    get: (key) => localStorage.getItem(key),
    set: (key, value) => localStorage.setItem(key, value),
    delete: (key) => localStorage.removeItem(key),
    keys: () => Object.keys(localStorage),
  };
}
