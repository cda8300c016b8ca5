import { html, type TemplateResult } from 'lit/html.js';
import type { Upload } from '../../client/index.ts';
import { dotted } from '../pieces.ts';
import type { Words } from '../words.ts';
import { progressPhrases } from './progress-text.ts';
import { isActive } from './queue.ts';

/** One bar for a batch. A file that ended in any way counts as behind us, so the bar never falls back. */
export function overallView(batch: ReadonlySet<Upload>, words: Words): TemplateResult {
  let [done, sent, total, skipped, bytesPerSecond] = [0, 0, 0, 0, 0];
  for (const upload of batch) {
    const { size = 0, progress } = upload;
    sent += progress.sent;
    total += size;
    if (!isActive(upload)) {
      done += 1;
      skipped += size - progress.sent;
    } else if (upload.status === 'uploading' && upload.activity === 'working') {
      bytesPerSecond += progress.bytesPerSecond;
    }
  }
  const wanted = total - skipped;
  const secondsLeft = (wanted - sent) / bytesPerSecond;
  const text = dotted(
    words.say('done', { done, total: batch.size }),
    ...(done < batch.size
      ? progressPhrases({ sent, total: wanted, bytesPerSecond, secondsLeft }, words)
      : []),
  );
  return html`
    <div class="overall">
      <progress aria-label=${words.say('overall')} max=${total || 1} value=${total ? sent + skipped : 1}></progress>
      <p class="quiet">${text}</p>
    </div>
  `;
}
