import { abortable } from './abort.ts';

/** If the device is `offline`, coming online cuts it short. */
export function sleep(milliseconds: number, signal?: AbortSignal, offline?: boolean): Promise<void> {
  let wake!: () => void;
  const rested = new Promise<void>((resolve) => {
    wake = resolve;
  });
  // Even offline there is a timer: browsers also say "offline" where only a local network is in reach.
  const timer = setTimeout(wake, milliseconds);
  if (offline) addEventListener('online', wake);
  return abortable(rested, signal).finally(() => {
    clearTimeout(timer);
    if (offline) removeEventListener('online', wake);
  });
}
