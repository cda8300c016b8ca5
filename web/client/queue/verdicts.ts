import { MAX_IDS_PER_STATUS } from '../../../core/limits.ts';
import { isOpen } from '../../../core/status.ts';
import type { StatusAnswer, UploadInfo } from '../../../core/wire/answers.ts';
import { abortable } from '../abort.ts';
import type { Api } from '../api.ts';
import { AirlockError, isTransientStatus } from '../errors.ts';
import type { Caller } from '../retry.ts';
import { sleep } from '../sleep.ts';
import type { Store } from '../transport/store.ts';
import { callerForAll } from './shared-call.ts';

type Answer = StatusAnswer['uploads'][number];

interface Waiter {
  readonly id: string;
  readonly caller: Caller;
  settle(info: UploadInfo): void;
  fail(error: unknown): void;
}

const FIRST_DELAY_MS = 200;
const MAX_DELAY_MS = 4000;
const DELAY_PER_ID_MS = 20;
const MAX_YIELDS = 9;

/** Polls for all awaited verdicts with one call at a time, however many files wait. */
export class Verdicts {
  readonly #api: Api;
  readonly #store: Store;
  readonly #waiters = new Set<Waiter>();
  #delay = FIRST_DELAY_MS;
  #polling = false;

  constructor(api: Api, store: Store) {
    this.#api = api;
    this.#store = store;
  }

  wait(id: string, caller: Caller): Promise<UploadInfo> {
    let waiter: Waiter;
    const verdict = new Promise<UploadInfo>((settle, fail) => {
      waiter = { id, caller, settle, fail };
      this.#waiters.add(waiter);
    });
    this.#delay = FIRST_DELAY_MS;
    if (!this.#polling) void this.#pollUntilNoneWait();
    return abortable(verdict, caller.signal).finally(() => this.#waiters.delete(waiter));
  }

  async #pollUntilNoneWait(): Promise<void> {
    this.#polling = true;
    for (let settled = 0, isBehind = false; this.#waiters.size; ) {
      // Each id costs the server a read, and verdicts come roughly in order. So it asks about the oldest:
      // about as many as were ready last time, and more the longer it has heard of none.
      const count = Math.min(MAX_IDS_PER_STATUS, Math.ceil(2 * settled + this.#delay / DELAY_PER_ID_MS));
      if (!isBehind) await sleep(this.#delay);
      // While files wait for a connection, the page's thread is better spent on starting them.
      for (let yields = MAX_YIELDS; yields-- && this.#store.hasQueue; ) await sleep(FIRST_DELAY_MS);
      this.#delay = Math.min(MAX_DELAY_MS, this.#delay * 1.4);
      const batch = [...this.#waiters].slice(0, count);
      settled = batch.length && (await this.#poll(batch));
      isBehind = settled === count;
      if (settled) this.#delay = FIRST_DELAY_MS;
      // To the back of the line, so that slow verdicts cannot hide the rest.
      else for (const waiter of batch) if (this.#waiters.delete(waiter)) this.#waiters.add(waiter);
    }
    this.#polling = false;
  }

  /** Returns how many of `batch` it settled. */
  async #poll(batch: Waiter[]): Promise<number> {
    try {
      const { uploads } = await this.#api.call<StatusAnswer>('uploads/status', {
        body: { ids: batch.map(({ id }) => id) },
        ...callerForAll(() => [...this.#waiters].map(({ caller }) => caller)),
      });
      const answerFor = ({ id }: Waiter): Answer | undefined => uploads.find((upload) => upload.id === id);
      return batch.filter((waiter) => tell(waiter, answerFor(waiter)) && this.#waiters.delete(waiter)).length;
    } catch (error) {
      for (const { fail } of this.#waiters) fail(error);
      this.#waiters.clear();
      return 0;
    }
  }
}

function tell({ settle, fail }: Waiter, answer: Answer | undefined): boolean {
  if (!answer) return false;
  if ('error' in answer) {
    const { code, message, status } = answer.error;
    if (isTransientStatus(status)) return false;
    fail(new AirlockError(code, message, status));
  } else {
    if (isOpen(answer.status)) return false;
    settle(answer);
  }
  return true;
}
