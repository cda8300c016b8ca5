import { html, type TemplateResult } from 'lit/html.js';
import { formatSize } from '../../../core/sizes.ts';
import { printable } from '../../../core/text.ts';
import type { Activity, Upload, UploadStatus } from '../../client/index.ts';
import { download } from '../download.ts';
import type { Host } from '../host.ts';
import { type IconName, icon, iconButton, mediaKind } from '../icons.ts';
import { dotted, fileName } from '../pieces.ts';
import { partMap } from './part-map.ts';
import { progressPhrases } from './progress-text.ts';

type Stage = UploadStatus | Exclude<Activity, 'working' | 'idle'>;

const EMBLEMS: Partial<Record<Stage, IconName>> = {
  accepted: 'accepted',
  quarantined: 'quarantined',
  refused: 'alert',
  failed: 'alert',
  expired: 'alert',
};

export function uploadRow(
  host: Host,
  upload: Upload,
  type: string | undefined,
  canDownload: boolean,
): TemplateResult {
  const { words } = host;
  const { name, size = 0, status, progress, parts } = upload;
  const stage = stageOf(upload);
  const sending = status === 'uploading' && (stage !== 'queued' || progress.sent > 0);
  const bytesPerSecond = stage === 'uploading' ? progress.bytesPerSecond : 0;
  const phrases = progressPhrases({ ...progress, bytesPerSecond }, words);
  const note = noteFor(host, upload, stage);
  return html`
    <li class="row" part="upload" data-status=${stage} tabindex="-1">
      <span class="emblem">${icon(EMBLEMS[stage] ?? mediaKind(type))}</span>
      <div class="about">
        ${fileName(name)}
        <p class="quiet">${sending ? dotted(...phrases) : formatSize(size)}</p>
      </div>
      <span class="badge">${words.say(stage)}</span>
      <div class="controls">${controls(host, upload, canDownload)}</div>
      ${sending ? html`<progress aria-label=${printable(name)} max=${size || 1} value=${progress.sent}></progress>` : ''}
      ${sending && parts.length > 1 ? partMap(parts, words) : ''}
      ${note ? html`<p class="reason">${note}</p>` : ''}
    </li>
  `;
}

function stageOf({ status, activity }: Upload): Stage {
  const heldUp = activity === 'retrying' || activity === 'offline';
  const resting = status === 'uploading' && (activity === 'queued' || activity === 'paused');
  return heldUp || resting ? activity : status;
}

function noteFor({ words }: Host, { name, reason }: Upload, stage: Stage): string | undefined {
  if (stage === 'retrying' || stage === 'offline') return words.say('carriesOn');
  return reason && EMBLEMS[stage] && words.reason(reason, name);
}

function controls(host: Host, upload: Upload, canDownload: boolean): TemplateResult | undefined {
  const { id, name, status } = upload;
  const button = (glyph: IconName, action: 'pause' | 'resume' | 'cancel' | 'retry'): TemplateResult =>
    iconButton(glyph, host.words.say(action, { name }), () => {
      upload[action]();
      host.requestUpdate();
    });
  if (status === 'uploading') {
    const toggle = upload.activity === 'paused' ? button('play', 'resume') : button('pause', 'pause');
    return html`${toggle}${button('close', 'cancel')}`;
  }
  if (status === 'accepted' && id && canDownload) {
    return iconButton('download', host.words.say('download', { name }), () => download(host, id));
  }
  // Any other refusal is of the file itself, and would only be repeated.
  const hopeless = status === 'refused' && upload.reason?.code !== 'allowance-exceeded';
  return upload.canRetry && !hopeless ? button('retry', 'retry') : undefined;
}
