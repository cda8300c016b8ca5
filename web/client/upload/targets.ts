import type { Signed } from '../../../core/wire/answers.ts';
import { ignore } from '../abort.ts';
import { AirlockError } from '../errors.ts';
import type { Target } from '../transport/store.ts';

interface Signing {
  readonly signed: Promise<Signed>;
  /** By this device's clock, from a relative lifetime; Date, unlike performance, runs on during sleep. */
  freshUntil: number;
}

const WINDOW = 64;
/** When fewer parts than this have URLs waiting, the next window is fetched in the background. */
const LOW_WATER = 16;
const USABLE_SHARE_OF_LIFETIME = 0.8;

/** One upload's presigned URLs, signed a window ahead. A form counts as part 1. */
export class Targets {
  readonly #sign: (parts: number[]) => Promise<Signed>;
  readonly #unsentAfter: (number: number, limit: number) => number[];
  readonly #signings = new Map<number, Signing>();

  constructor(
    first: Partial<Signed>,
    sign: (parts: number[]) => Promise<Signed>,
    unsentAfter: (number: number, limit: number) => number[],
  ) {
    this.#sign = sign;
    this.#unsentAfter = unsentAfter;
    const numbers = first.form ? [1] : (first.parts ?? []).map(({ number }) => number);
    this.#keep(numbers, Promise.resolve(first as Signed));
  }

  async get(number: number): Promise<Target> {
    const unsigned = (limit: number): number[] =>
      this.#unsentAfter(number, limit).filter((other) => !this.#fresh(other));
    const request = (numbers: number[]): Signing => this.#keep(numbers, this.#sign(numbers));
    const signing = this.#fresh(number) ?? request([number, ...unsigned(WINDOW)]);
    if (unsigned(LOW_WATER).length) request(unsigned(WINDOW));
    const { form, parts } = await signing.signed;
    const addresses = form ?? parts?.find((part) => part.number === number);
    if (!addresses) throw new AirlockError('unexpected-answer', `The API did not sign part ${number}.`);
    return {
      ...addresses,
      expire(): void {
        signing.freshUntil = 0;
      },
    };
  }

  release(number: number): void {
    this.#signings.delete(number);
  }

  #fresh(number: number): Signing | undefined {
    const signing = this.#signings.get(number);
    return signing && signing.freshUntil > Date.now() ? signing : undefined;
  }

  #keep(numbers: number[], signed: Promise<Signed>): Signing {
    const signing: Signing = { signed, freshUntil: Infinity };
    for (const number of numbers) this.#signings.set(number, signing);
    void signed.catch(ignore).then((answer) => {
      signing.freshUntil = answer ? Date.now() + answer.expiresIn * 1000 * USABLE_SHARE_OF_LIFETIME : 0;
    });
    return signing;
  }
}
