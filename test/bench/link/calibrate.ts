import { once } from 'node:events';
import { type AddressInfo, connect, createServer } from 'node:net';
import { WINDOW } from './connection.ts';
import { type Shape, startLink } from './index.ts';

export interface Transfer extends Shape {
  readonly connections: number;
  readonly bytesEach: number;
}

/** Two round trips to connect and one for the answer, plus the wire's time or the windows', whichever is longer. */
export function expectedSeconds({ roundTripMs, megabits, connections, bytesEach }: Transfer): number {
  const onWire = (bytes: number) => (bytes * 8) / (megabits * 1e6);
  const windows = Math.ceil(bytesEach / WINDOW);
  const lastWindow = bytesEach - (windows - 1) * WINDOW;
  const windowBound = ((windows - 1) * roundTripMs) / 1000 + onWire(lastWindow * connections);
  return (3 * roundTripMs) / 1000 + Math.max(onWire(bytesEach * connections), windowBound);
}

/** Times plain sockets through the link to a server that answers one byte when it has them all. */
export async function measuredSeconds(transfer: Transfer): Promise<number> {
  await using sink = createServer((socket) => {
    socket.on('data', () => socket.bytesRead === transfer.bytesEach && socket.end('.'));
  });
  await once(sink.listen(0, '127.0.0.1'), 'listening');
  await using link = await startLink(transfer);
  const port = await link.listen();
  await link.route(port, (sink.address() as AddressInfo).port);

  const body = Buffer.alloc(transfer.bytesEach, 1);
  const send = async () => {
    const socket = connect(port, '127.0.0.1');
    socket.write(body);
    await once(socket, 'data');
    socket.destroy();
  };
  const start = performance.now();
  await Promise.all(Array.from({ length: transfer.connections }, send));
  return (performance.now() - start) / 1000;
}
