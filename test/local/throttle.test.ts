import { expect, onTestFinished, test, vi } from 'vitest';
import { throttled } from '../../local/gateway/throttle.ts';

test('a crowd takes turns at the API in order, and who waits too long is told to come back', async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const started = new Map();
  const api = throttled(
    (name) => new Promise((resolve, reject) => started.set(name, { resolve, reject })),
    2,
    1000,
  );
  const [a, b, , , e] = ['a', 'b', 'c', 'd', 'e'].map((name) => api(name));
  expect([...started.keys()]).toEqual(['a', 'b']);

  started.get('a').resolve('answer');
  started.get('b').reject(new Error('fault'));
  await Promise.all([expect(a).resolves.toBe('answer'), expect(b).rejects.toThrow('fault')]);
  await vi.advanceTimersByTimeAsync(1000);
  expect(await e).toMatchObject({ statusCode: 503, headers: { 'retry-after': '1' } });

  started.get('c').resolve();
  await vi.advanceTimersByTimeAsync(0);
  void api('f');
  void api('g');
  expect([...started.keys()]).toEqual(['a', 'b', 'c', 'd', 'f']);
});
