import { subscribe } from 'node:diagnostics_channel';

const sockets = [];
for (const channel of ['net.client.socket', 'net.server.socket']) {
  subscribe(channel, ({ socket }) => sockets.push(socket));
}

/** What this process has spent so far. */
export function usage() {
  const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
  return {
    cpuMs: (userCPUTime + systemCPUTime) / 1000,
    peakMemory: maxRSS * 1024,
    networkBytes: sockets.reduce((total, socket) => total + socket.bytesRead + (socket.bytesWritten ?? 0), 0),
  };
}
