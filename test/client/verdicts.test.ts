import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { Verdicts } from '../../web/client/queue/verdicts.ts';

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

/** Returns the milliseconds until a verdict that is ready from the start is heard. */
async function timeToVerdict(queueLastsMs) {
  const start = Date.now();
  const store = {
    get hasQueue() {
      return Date.now() - start < queueLastsMs;
    },
  };
  const api = { call: async () => ({ uploads: [{ id: 'a', status: 'accepted' }] }) };
  const heard = new Verdicts(api, store).wait('a', {}).then(() => Date.now() - start);
  await vi.runAllTimersAsync();
  return heard;
}

test.each([
  ['is asked for soon when nothing waits for a connection', 0, 200],
  ['is asked for once the queue has drained', 900, 1000],
  ['is not withheld by a queue that never drains', Number.POSITIVE_INFINITY, 2000],
])('a verdict %s', async (_, queueLastsMs, expected) => {
  expect(await timeToVerdict(queueLastsMs)).toBe(expected);
});
