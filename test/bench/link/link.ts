import { once } from 'node:events';
import { type AddressInfo, createServer, type Server, type Socket } from 'node:net';
import { Connection } from './connection.ts';
import { Uplink } from './uplink.ts';

export interface Shape {
  readonly roundTripMs: number;
  readonly megabits: number;
}

/** A reset or a stall hits one busy connection. An outage resets all, and every new one while it lasts. */
export type Fault = { readonly afterBytes: number } & (
  | { readonly kind: 'reset' | 'stall' }
  | { readonly kind: 'outage'; readonly seconds: number }
);

export interface Traffic {
  readonly bytesSent: number;
  readonly connections: number;
  readonly faultsLeft: number;
}

/** Loopback ports that lead to other loopback ports, all over one shaped uplink. */
export class Link {
  readonly #shape: Shape;
  readonly #uplink: Uplink;
  readonly #listeners: Server[] = [];
  readonly #routes = new Map<number, number>();
  readonly #open = new Set<Connection>();
  readonly #faultTimer = setInterval(() => this.#injectDueFault(), 10);
  #faults: Fault[] = [];
  #connections = 0;
  #downUntil = 0;

  constructor(shape: Shape) {
    this.#shape = shape;
    this.#uplink = new Uplink(shape.megabits);
  }

  /** Apart from `route`, because the store must know its public port before it has a port of its own. */
  async listen(): Promise<number> {
    const listener = createServer({ noDelay: true }, (socket) => this.#accept(socket));
    this.#listeners.push(listener);
    await once(listener.listen(0, '127.0.0.1'), 'listening');
    return (listener.address() as AddressInfo).port;
  }

  route(from: number, to: number): void {
    this.#routes.set(from, to);
  }

  /** Drops every connection, and counts from zero. */
  restart(faults: readonly Fault[]): void {
    this.#resetAll();
    this.#faults = [...faults];
    this.#uplink.bytesSent = this.#connections = this.#downUntil = 0;
  }

  traffic(): Traffic {
    return {
      bytesSent: this.#uplink.bytesSent,
      connections: this.#connections,
      faultsLeft: this.#faults.length,
    };
  }

  close(): void {
    clearInterval(this.#faultTimer);
    for (const listener of this.#listeners) listener.close();
    this.#resetAll();
  }

  #resetAll(): void {
    for (const connection of this.#open) connection.reset();
  }

  #accept(socket: Socket): void {
    const port = this.#routes.get(socket.localPort ?? 0);
    if (!port || performance.now() < this.#downUntil) return void socket.resetAndDestroy();
    const connection = new Connection(socket, port, this.#uplink, this.#shape.roundTripMs);
    this.#connections++;
    this.#open.add(connection);
    socket.on('close', () => this.#open.delete(connection));
  }

  #injectDueFault(): void {
    const [fault] = this.#faults;
    if (!fault || this.#uplink.bytesSent < fault.afterBytes) return;
    const victim = [...this.#open].find((connection) => connection.isSending);
    if (!victim) return;
    this.#faults.shift();
    if (fault.kind === 'outage') {
      this.#downUntil = performance.now() + fault.seconds * 1000;
      this.#resetAll();
    } else victim[fault.kind]();
  }
}
