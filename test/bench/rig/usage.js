import { subscribe } from 'node:diagnostics_channel';
import { peakMemory } from '../peak-memory.js';

const sockets = [];
for (const channel of ['net.client.socket', 'net.server.socket']) {
  subscribe(channel, ({ socket }) => sockets.push(socket));
}

/** What this process has spent so far. */
export function usage() {
  const { userCPUTime, systemCPUTime } = process.resourceUsage();
  return {
    cpuMs: (userCPUTime + systemCPUTime) / 1000,
    peakMemory: peakMemory(),
    networkBytes: sockets.reduce((total, socket) => total + socket.bytesRead + (socket.bytesWritten ?? 0), 0),
  };
}
