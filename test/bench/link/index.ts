import { spawnModule } from '../spawn.ts';
import type { Fault, Shape, Traffic } from './link.ts';

export type { Fault, Shape, Traffic };

export interface RunningLink extends AsyncDisposable {
  listen(): Promise<number>;
  route(from: number, to: number): Promise<void>;
  restart(faults: readonly Fault[]): Promise<void>;
  traffic(): Promise<Traffic>;
}

/** A `Link` in a process of its own, so that a busy store cannot hold up its timers. */
export async function startLink(shape: Shape): Promise<RunningLink> {
  const child = await spawnModule(new URL('./child.ts', import.meta.url));
  await child.call('create', shape);
  return {
    ...child,
    listen: () => child.call('listen'),
    route: (from, to) => child.call('route', from, to),
    restart: (faults) => child.call('restart', faults),
    traffic: () => child.call('traffic'),
  };
}
