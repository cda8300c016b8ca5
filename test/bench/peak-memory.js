import { existsSync, readFileSync } from 'node:fs';

const STATUS = '/proc/self/status';

/** This process's peak resident size, in bytes. On Linux `maxRSS` starts at the size of the parent. */
export function peakMemory() {
  if (!existsSync(STATUS)) return 1024 * process.resourceUsage().maxRSS;
  return 1024 * Number(/^VmHWM:\s+(\d+)/m.exec(readFileSync(STATUS, 'utf8'))[1]);
}
