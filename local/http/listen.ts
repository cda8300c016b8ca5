import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { errorCode } from '../folder/files.ts';

export type Handler = (request: IncomingMessage, response: ServerResponse) => Promise<void> | void;

export interface Listener {
  readonly port: number;
  readonly url: string;
  /** Requests that came before the first call of this have waited for it. */
  serve(handler: Handler): void;
  close(): Promise<void>;
}

const LOOPBACK_HOST = /^(127\.0\.0\.1|localhost)(:\d{1,5})?$/i;

/** A page on another site can point its own name at 127.0.0.1, but cannot hide that name from us. */
export function isLoopbackHost(host: string | undefined): boolean {
  return LOOPBACK_HOST.test(host ?? '');
}

export function loopbackOrigins(port: number): string[] {
  return [`http://127.0.0.1:${port}`, `http://localhost:${port}`];
}

export function checkPort(port: number): void {
  if (!Number.isInteger(port) || port < 0 || port > 65_535) {
    throw new Error(`The port must be a whole number from 0 to 65535; got ${port}.`);
  }
}

export async function listen(port: number): Promise<Listener> {
  let current: Handler | undefined;
  const early: Parameters<Handler>[] = [];
  const dispatch = async (request: IncomingMessage, response: ServerResponse): Promise<void> => {
    try {
      if (current) await current(request, response);
      else early.push([request, response]);
    } catch {
      response.destroy();
    }
  };
  // A slow part may take any time, and closing idle sockets early would race with their reuse.
  const server = createServer({ requestTimeout: 0, keepAliveTimeout: 600_000 }, dispatch);
  try {
    await once(server.listen({ port, host: '127.0.0.1', backlog: 4096 }), 'listening');
  } catch (cause) {
    const problem =
      errorCode(cause) === 'EADDRINUSE' ? 'is already in use' : `cannot be used (${errorCode(cause)})`;
    throw new Error(`Port ${port} ${problem}. Choose another, or 0 for any free port.`, { cause });
  }
  const bound = (server.address() as AddressInfo).port;
  return {
    port: bound,
    url: `http://127.0.0.1:${bound}`,
    serve(handler: Handler): void {
      current = handler;
      for (const waiting of early.splice(0)) void dispatch(...waiting);
    },
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}
