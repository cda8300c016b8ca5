import type { Upload, UploadResult } from '../../web/client/index.ts';
import { isInteractive, type LiveLines, showLive } from '../terminal/live.ts';
import { note, print, printJson } from '../terminal/output.ts';
import { fileJson, fileRow } from '../terminal/rows.ts';
import type { Input } from './inputs.ts';
import { progressLines } from './progress.ts';

const TROUBLE_INTERVAL_MS = 30_000;

/** Prints exactly one line for each input, as its outcome becomes known. */
export class Report {
  readonly #json: boolean;
  readonly #uploads: Upload[] = [];
  readonly #outcomes = new Map<Input, UploadResult['status']>();
  readonly #live: LiveLines;
  #troubleNotedAt = Number.NEGATIVE_INFINITY;

  constructor(json: boolean) {
    this.#json = json;
    this.#live = showLive((columns, rows) => progressLines(this.#uploads, columns, rows));
  }

  watch(upload: Upload): void {
    this.#uploads.push(upload);
    // Without bars, an outage would look like a hang.
    if (!isInteractive()) upload.on('change', () => this.#noteTrouble(upload));
  }

  /** The first outcome of an input is the one that counts. */
  add(input: Input, result: Omit<UploadResult, 'name'>): void {
    if (this.#outcomes.has(input)) return;
    this.#outcomes.set(input, result.status);
    const { name, path } = input;
    const file = { ...result, name, path };
    this.#live.above(() => (this.#json ? printJson(fileJson(file)) : print(fileRow(file))));
  }

  /** Returns whether all were accepted. */
  finish(): boolean {
    this.#live.stop();
    const counts = new Map<string, number>();
    for (const status of this.#outcomes.values()) counts.set(status, (counts.get(status) ?? 0) + 1);
    if (!this.#json && this.#outcomes.size > 1) {
      note(`${[...counts].map(([status, count]) => `${count} ${status}`).join(', ')}.`);
    }
    return counts.get('accepted') === this.#outcomes.size;
  }

  #noteTrouble({ activity, reason }: Upload): void {
    if (activity !== 'retrying' || !reason || performance.now() - this.#troubleNotedAt < TROUBLE_INTERVAL_MS)
      return;
    this.#troubleNotedAt = performance.now();
    note(`Trying again: ${reason.message}`);
  }
}
