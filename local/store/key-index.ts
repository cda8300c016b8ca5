/** A key's UTF-8 bytes, one to a character, so that comparing strings gives S3's order. */
export function sortable(key: string): string {
  return Buffer.from(key).toString('latin1');
}

/** A bucket's keys in order, so that a listing costs only what it returns. */
export class KeyIndex {
  readonly #sorted: string[];

  constructor(keys: readonly string[]) {
    this.#sorted = keys.map(sortable).sort();
  }

  has(key: string): boolean {
    const entry = sortable(key);
    return this.#sorted[this.#position(entry)] === entry;
  }

  add(key: string): void {
    const entry = sortable(key);
    const position = this.#position(entry);
    if (this.#sorted[position] !== entry) this.#sorted.splice(position, 0, entry);
  }

  delete(key: string): void {
    const entry = sortable(key);
    const position = this.#position(entry);
    if (this.#sorted[position] === entry) this.#sorted.splice(position, 1);
  }

  list(prefix: string, after: string, limit: number): string[] {
    const wanted = sortable(prefix);
    const first = Math.max(this.#position(wanted), this.#position(`${sortable(after)}\0`));
    return this.#sorted
      .slice(first, first + limit)
      .filter((entry) => entry.startsWith(wanted))
      .map((entry) => Buffer.from(entry, 'latin1').toString());
  }

  /** Of the first entry that is not less than this one. */
  #position(entry: string): number {
    let low = 0;
    let high = this.#sorted.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if ((this.#sorted[middle] as string) < entry) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
