import { formatSize } from '../../../core/sizes.ts';
import type { Progress } from '../../client/index.ts';
import { dotted, type Words } from '../words.ts';

/** `40 MiB of 100 MiB · 12 MiB/s · 5 sec left` */
export function progressText(
  { sent, total = sent, bytesPerSecond, secondsLeft }: Progress,
  words: Words,
): string {
  const moving = bytesPerSecond >= 1;
  return dotted(
    words.say('sent', { sent: formatSize(sent), total: formatSize(total) }),
    moving && words.say('speed', { size: formatSize(Math.round(bytesPerSecond)) }),
    moving && !!secondsLeft && words.say('timeLeft', { time: words.duration(secondsLeft) }),
  );
}
