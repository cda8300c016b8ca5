import type { Reason } from '../../../core/status.ts';
import type { Queue } from '../queue/queue.ts';
import type { Body } from '../sources/body.ts';
import type { Meter } from './meter.ts';

/** What the steps of one upload share. */
export interface Job {
  readonly queue: Queue;
  readonly body: Body;
  readonly meter: Meter;
  readonly name: string;
  readonly type: string | undefined;
  readonly metadata: Record<string, string> | undefined;
  readonly lastModified: number | undefined;
  onTrouble(reason?: Reason): void;
  onStatus(status: 'uploading' | 'validating'): void;
}
