type Listener = (event: never) => void;

export class Emitter<Events> {
  readonly #listeners = new Set<[name: keyof Events, listener: Listener]>();

  on<Name extends keyof Events>(name: Name, listener: (event: Events[Name]) => void): () => void {
    const entry: [Name, Listener] = [name, listener];
    this.#listeners.add(entry);
    return () => this.#listeners.delete(entry);
  }

  /** A listener's error is thrown on its own, as with DOM events, and does not disturb the upload. */
  protected emit<Name extends keyof Events>(name: Name, event: Events[Name]): void {
    for (const [wanted, listener] of [...this.#listeners]) {
      try {
        if (wanted === name) listener(event as never);
      } catch (error) {
        queueMicrotask(() => {
          throw error;
        });
      }
    }
  }
}
