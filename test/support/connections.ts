import { subscribe } from 'node:diagnostics_channel';
import type { Socket } from 'node:net';

/** Every connection that this process has open as a client, with the port that it leads to. */
const ports = new Map<Socket, number | undefined>();

subscribe('net.client.socket', ({ socket }) => {
  socket.once('connect', () => ports.set(socket, socket.remotePort));
  socket.once('close', () => ports.delete(socket));
});

/**
 * Call it when a server has stopped. One in this process can be back on its port within a turn of the event loop,
 * which is too soon for `fetch` to have seen that its pooled connections are dead.
 */
export function dropConnectionsTo(...urls: string[]): void {
  const stopped = urls.map((url) => Number(new URL(url).port));
  for (const [socket, port] of ports) {
    if (stopped.includes(port)) socket.destroy();
  }
}
