import type { Caller } from '../retry.ts';

/** The caller of one call that serves many: all hear of its trouble, and it is not retried for nobody. */
export function callerForAll(callers: () => Caller[]): Caller {
  const controller = new AbortController();
  return {
    signal: controller.signal,
    onTrouble(reason): void {
      const interested = callers().filter(({ signal }) => !signal?.aborted);
      for (const { onTrouble } of interested) onTrouble?.(reason);
      if (reason && !interested.length) controller.abort();
    },
  };
}
