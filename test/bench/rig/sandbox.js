import { usage as processUsage } from './usage.js';

const TIME_LEFT_MS = 900_000;

let handler;
let eventBytes = 0;

/** Returns the milliseconds that the import took. */
export async function load(bundle) {
  const start = performance.now();
  ({ handler } = await import(bundle));
  return performance.now() - start;
}

export async function invoke(event) {
  const result = await handler(event, { getRemainingTimeInMillis: () => TIME_LEFT_MS });
  eventBytes += JSON.stringify([event, result]).length;
  return result;
}

export function usage() {
  const spent = processUsage();
  return { ...spent, networkBytes: spent.networkBytes + eventBytes };
}
