/** US dollars each, in us-east-1 at the first tier, as of August 2026. */
export const PRICES = {
  writes: 0.005 / 1000,
  reads: 0.0004 / 1000,
  deletes: 0,
  apiCalls: 3.5 / 1e6,
  invocations: 0.2 / 1e6,
  gbSeconds: 0.0000133334,
  queueCalls: 0.4 / 1e6,
  events: 1 / 1e6,
};

export const STORAGE_PER_GIB_MONTH = 0.023;

export type Bill = Record<keyof typeof PRICES, number>;

/** S3 charges for a listing as for a write. DeleteObjects is a POST, and is priced as one to be safe. */
export function classOf(operation: string): 'writes' | 'reads' | 'deletes' {
  if (/^(Get|Head)/.test(operation)) return 'reads';
  return /^(DeleteObject$|Abort)/.test(operation) ? 'deletes' : 'writes';
}
