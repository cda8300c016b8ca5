import { abortable, ignore } from '../abort.ts';

/** Admits work in order. It shuts when its load reaches `shutAt`, and opens again at `openAt`. */
export class Gate {
  readonly #shutAt: number;
  readonly #openAt: number;
  readonly #waiting = new Set<() => void>();
  #load = 0;
  #open = true;

  constructor(shutAt: number, openAt = shutAt - 1) {
    this.#shutAt = shutAt;
    this.#openAt = openAt;
  }

  get load(): number {
    return this.#load;
  }

  get hasQueue(): boolean {
    return this.#waiting.size > 0;
  }

  async run<T>(work: () => Promise<T>, signal?: AbortSignal, weight = 1): Promise<T> {
    let admit: () => void = ignore;
    const admitted = new Promise<void>((resolve) => {
      admit = () => {
        this.#load += weight;
        resolve();
      };
    });
    this.#waiting.add(admit);
    this.#admitNext();
    try {
      await abortable(admitted, signal);
      return await work();
    } finally {
      if (!this.#waiting.delete(admit)) this.#load -= weight;
      this.#admitNext();
    }
  }

  #admitNext(): void {
    this.#open ||= this.#load <= this.#openAt;
    for (const admit of this.#waiting) {
      if (!this.#open) return;
      this.#waiting.delete(admit);
      admit();
      this.#open = this.#load < this.#shutAt;
    }
  }
}
