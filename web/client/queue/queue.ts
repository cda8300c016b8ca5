import { MIN_PART_SIZE } from '../../../core/plan.ts';
import { MiB } from '../../../core/sizes.ts';
import { Api } from '../api.ts';
import { ResumeStates } from '../resume/states.ts';
import { Store } from '../transport/store.ts';
import type { ClientOptions } from '../types.ts';
import { Creates } from './creates.ts';
import { Gate } from './gate.ts';
import { Verdicts } from './verdicts.ts';
import { stayAwake } from './wake-lock.ts';

// A file weighs its MiB, from 1 to 32. So 150 small files are created ahead, and topped up by fifty;
// or five large ones share the connections. At 5 Mbit/s, even the last form is used within five minutes.
const MAX_WEIGHT = 32;
const SHUT_AT_WEIGHT = 150;
const OPEN_AT_WEIGHT = 100;

/** What all uploads of one client share. */
export class Queue {
  readonly api: Api;
  readonly store: Store;
  readonly creates: Creates;
  readonly verdicts: Verdicts;
  readonly states: ResumeStates;
  readonly #admission = new Gate(SHUT_AT_WEIGHT, OPEN_AT_WEIGHT);

  constructor(options: Required<ClientOptions>) {
    this.api = new Api(options.url, options.token, options.patienceSeconds);
    this.store = new Store(options);
    this.creates = new Creates(this.api, this.store);
    this.verdicts = new Verdicts(this.api, this.store);
    this.states = new ResumeStates(options.resumeStore, options.url);
  }

  /** Runs `work` in the file's turn. A stream may be live, so it neither waits nor makes others wait. */
  admit<T>(size: number | undefined, signal: AbortSignal, work: () => Promise<T>): Promise<T> {
    if (size === undefined) return stayAwake(work);
    this.store.expect(this.#admission.load, size / MIN_PART_SIZE);
    const weight = Math.min(MAX_WEIGHT, Math.ceil(size / MiB) || 1);
    return this.#admission.run(() => stayAwake(work), signal, weight);
  }

  /** Something newly asked for deserves full patience, even if the last outage used it up. */
  renewPatience(): void {
    this.api.retrier.renew();
    this.store.retrier.renew();
  }
}
