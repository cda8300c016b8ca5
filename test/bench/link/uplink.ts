/** A connection as the uplink sees it. */
export interface Flow {
  /** Up to `limit` bytes that may be sent now, or nothing. */
  take(limit: number): Buffer | undefined;
  /** The bytes have left, or will have, at `time`. */
  sent(bytes: Buffer, time: number): void;
}

/** How much of a late timer's lost time the wire may make up, when there was something to send all along. */
const CATCH_UP_MS = 10;
const TURN_MS = 2;
const PACKET = 1460;

/** One wire of a fixed rate, on which busy connections take equal turns, as TCP's roughly do. */
export class Uplink {
  bytesSent = 0;
  readonly #bytesPerMs: number;
  readonly #turn: number;
  readonly #waiting = new Set<Flow>();
  #freeAt = 0;
  #busy = false;

  constructor(megabits: number) {
    this.#bytesPerMs = (megabits * 1e6) / 8 / 1000;
    this.#turn = Math.max(PACKET, Math.round(this.#bytesPerMs * TURN_MS));
  }

  offer(flow: Flow): void {
    this.#waiting.add(flow);
    if (this.#busy) return;
    this.#busy = true;
    // An idle wire saves nothing up.
    this.#freeAt = Math.max(this.#freeAt, performance.now());
    this.#transmit();
  }

  #transmit(): void {
    const now = performance.now();
    this.#freeAt = Math.max(this.#freeAt, now - CATCH_UP_MS);
    // A Set visits what is added during the loop, so putting a flow back sends it to the end of the line.
    for (const flow of this.#waiting) {
      if (this.#freeAt > now) break;
      this.#waiting.delete(flow);
      if (this.#giveTurn(flow)) this.#waiting.add(flow);
    }
    this.#busy = this.#waiting.size > 0;
    if (this.#busy) setTimeout(() => this.#transmit(), this.#freeAt - now);
  }

  /** Whether the flow used all of it, and so may have more. */
  #giveTurn(flow: Flow): boolean {
    for (let left = this.#turn; left > 0; ) {
      const bytes = flow.take(left);
      if (!bytes) return false;
      left -= bytes.length;
      this.#freeAt += bytes.length / this.#bytesPerMs;
      this.bytesSent += bytes.length;
      flow.sent(bytes, this.#freeAt);
    }
    return true;
  }
}
