import type { Reason } from '../../../core/status.ts';
import type { CreateAnswer } from '../../../core/wire/answers.ts';
import type { NewFile } from '../../../core/wire/requests.ts';
import type { Api } from '../api.ts';
import { AirlockError, hasCode, reasonOf } from '../errors.ts';
import type { Caller } from '../retry.ts';
import type { Store } from '../transport/store.ts';
import { callerForAll } from './shared-call.ts';

type Answer = CreateAnswer['uploads'][number] | { error: Reason };

interface Entry {
  readonly file: NewFile;
  readonly caller: Caller;
  settle(answer: Answer | Promise<never>): void;
}

const BATCH_SIZE = 50;
const HURRIED_WAIT_MS = 5;
const RELAXED_WAIT_MS = 200;

/** Gathers creates into batches: quickly while connections are idle, and full ones while they have work. */
export class Creates {
  readonly #api: Api;
  readonly #store: Store;
  #batch: Entry[] = [];
  #callsInFlight = 0;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(api: Api, store: Store) {
    this.#api = api;
    this.#store = store;
  }

  submit(file: NewFile, caller: Caller): Promise<Answer> {
    return new Promise((settle) => {
      const count = this.#batch.push({ file, caller, settle });
      if (count === BATCH_SIZE) void this.#flush();
      else if (count === 1) {
        const relaxed = this.#callsInFlight > 0 || this.#store.hasQueue;
        this.#timer = setTimeout(() => this.#flush(), relaxed ? RELAXED_WAIT_MS : HURRIED_WAIT_MS);
      }
    });
  }

  async #flush(): Promise<void> {
    clearTimeout(this.#timer);
    const batch = this.#batch;
    this.#batch = [];
    this.#callsInFlight++;
    await this.#send(batch);
    this.#callsInFlight--;
  }

  async #send(batch: Entry[]): Promise<void> {
    try {
      const { uploads } = await this.#api.call<Partial<CreateAnswer>>('uploads', {
        body: { files: batch.map(({ file }) => file) },
        // Not randomUUID, which pages served over plain HTTP lack.
        headers: { 'idempotency-key': crypto.getRandomValues(new Uint32Array(4)).join('-') },
        ...callerForAll(() => batch.map(({ caller }) => caller)),
      });
      if (uploads?.length !== batch.length) {
        throw new AirlockError('unexpected-answer', `${this.#api.url} is not an s3-airlock API.`);
      }
      for (const [index, answer] of uploads.entries()) batch[index]?.settle(answer);
    } catch (error) {
      // These turn down a whole request for its size or for one entry. Halving it spares the other files.
      if (!hasCode(error, 'request-too-large', 'invalid-request')) {
        for (const { settle } of batch) settle(Promise.reject(error));
      } else if (batch.length > 1) {
        await Promise.all([this.#send(batch.splice(batch.length / 2)), this.#send(batch)]);
      } else {
        batch[0]?.settle({ error: reasonOf(error) });
      }
    }
  }
}
