import { MiB } from '../../../core/sizes.ts';
import type { Signed } from '../../../core/wire/answers.ts';
import { abortable, withController } from '../abort.ts';
import { uploadPath } from '../api.ts';
import { sleep } from '../sleep.ts';
import type { Job } from './job.ts';
import type { Opened } from './open.ts';

/** A stream's parts wait in memory until they are stored. */
const STREAM_MEMORY = 48 * MiB;
/** Parts that start together end together, and the link then idles until the next ones are under way. */
const STAGGER_MS = 4;

/** Sends every part that the store lacks, several at once. The first failure stops the rest. */
export function sendParts(job: Job, opened: Opened, parent: AbortSignal): Promise<void> {
  const { queue, body, meter, onTrouble } = job;
  const { id, partSize, isForm, targets } = opened;

  return withController(parent, async (controller) => {
    const { signal } = controller;
    const sign = (parts: number[]): Promise<Signed> =>
      queue.api.call(uploadPath(id, '/parts'), {
        body: isForm ? {} : { parts, size: body.size },
        signal,
        onTrouble,
      });
    let lastTaken = 0;
    targets.dropPending();

    async function sendUntilNoneLeft(_: unknown, lane: number): Promise<void> {
      if (lane) await sleep(lane * STAGGER_MS, signal);
      for (;;) {
        const number = ++lastTaken;
        if (meter.parts[number - 1] === 'stored') continue;
        const content = await abortable(body.part(number, partSize), signal);
        if (!content) return;
        const onProgress = (sent: number): void => {
          if (signal.aborted) return;
          meter.record(number, sent);
          // Bytes are moving again. The first is reported before any has.
          if (sent > 1) onTrouble();
        };
        onProgress(0);
        const { etag } = await queue.store.deliver({
          content,
          target: () => targets.get(number, meter.parts, sign),
          signal,
          onTrouble,
          onProgress,
        });
        signal.throwIfAborted();
        opened.etags[number] = etag;
        meter.store(number, content.size);
        body.free(number);
        targets.free(number);
      }
    }

    const most =
      body.isStream && !isForm ? Math.max(2, Math.floor(STREAM_MEMORY / partSize)) : meter.parts.length;
    try {
      await Promise.all(
        Array.from({ length: Math.min(queue.store.maxConnections, most) }, sendUntilNoneLeft),
      );
    } finally {
      controller.abort();
    }
  });
}
