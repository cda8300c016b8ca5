import { html, type TemplateResult } from 'lit/html.js';
import type { AirlockError, Policy } from '../../client/index.ts';
import type { Host } from '../host.ts';
import { icon } from '../icons.ts';
import type { AirlockUploader } from '../types.ts';
import { allowedView, pickerFilter } from './allowed.ts';
import { filesOf, withoutClutter } from './dropped-files.ts';

type ChooserHost = Host & AirlockUploader;

/** The ways in: drop, paste and the pickers. */
export class Chooser {
  readonly #host: ChooserHost;
  #dragging = false;
  /** Files chosen before the host page has supplied its token. */
  #held: File[] = [];

  constructor(host: ChooserHost) {
    this.#host = host;
    host.addEventListener('dragenter', this.#onDrag);
    host.addEventListener('dragover', this.#onDrag);
    host.addEventListener('dragleave', this.#onDrag);
    host.addEventListener('drop', this.#onDrop);
  }

  listenForPaste(): void {
    document.addEventListener('paste', this.#onPaste);
  }

  stopListening(): void {
    document.removeEventListener('paste', this.#onPaste);
  }

  addHeld(): void {
    this.#add(this.#held.splice(0));
  }

  openPicker(): void {
    this.#host.root.querySelector('input')?.click();
  }

  render(policy: Policy | undefined, connecting: boolean): TemplateResult {
    const { words } = this.#host;
    const waiting = connecting ? html`<p class="quiet">${words.say('connecting')}</p>` : undefined;
    return html`
      <div class="zone ${this.#dragging ? 'dragging' : ''}" part="drop-zone">
        <span class="emblem">${icon('upload')}</span>
        <p class="invitation">${words.say('drop')}</p>
        <div class="actions">
          <label class="button primary">
            ${words.say('chooseFiles')}
            <input type="file" multiple accept=${pickerFilter(policy)} @change=${this.#onPick} />
          </label>
          <button class="folder" @click=${this.#pickFolder}>${words.say('chooseFolder')}</button>
        </div>
        ${policy ? allowedView(policy, words) : waiting}
      </div>
    `;
  }

  readonly #onPick = (event: Event): void => {
    const input = event.target as HTMLInputElement;
    const files = [...(input.files ?? [])];
    // Or choosing the same file again would not count as a change.
    input.value = '';
    this.#add(input.webkitdirectory ? withoutClutter(files) : files);
  };

  readonly #pickFolder = (): void => {
    const settings = { type: 'file', webkitdirectory: true, onchange: this.#onPick };
    Object.assign(document.createElement('input'), settings).click();
  };

  readonly #onDrag = (event: DragEvent): void => {
    if (!event.dataTransfer?.types.includes('Files')) return;
    event.preventDefault();
    this.#setDragging(event.type !== 'dragleave');
  };

  readonly #onDrop = (event: DragEvent): void => {
    this.#setDragging(false);
    this.#take(event, event.dataTransfer);
  };

  /** A paste is ours if the focus is in this element, or on nothing at all. */
  readonly #onPaste = (event: ClipboardEvent): void => {
    const unclaimed = document.activeElement === document.body && this.#host.offsetWidth > 0;
    if (unclaimed || this.#host.root.activeElement) this.#take(event, event.clipboardData);
  };

  async #take(event: Event, transfer: DataTransfer | null): Promise<void> {
    if (event.defaultPrevented || !transfer?.types.includes('Files')) return;
    event.preventDefault();
    const { files, unreadable } = await filesOf(transfer);
    this.#add(files);
    if (unreadable.length > 0) {
      const message = this.#host.words.say('unreadable', { name: unreadable.join(', ') });
      this.#host.report({ code: 'unreadable', message });
    } else if (files.length === 0) {
      this.#host.report({ code: 'empty-folder', message: this.#host.words.say('emptyFolder') });
    }
  }

  #add(files: File[]): void {
    try {
      this.#host.addFiles(files);
    } catch (error) {
      if ((error as AirlockError).code === 'not-configured') this.#held = this.#held.concat(files);
      this.#host.report(error);
    }
  }

  #setDragging(dragging: boolean): void {
    if (dragging === this.#dragging) return;
    this.#dragging = dragging;
    this.#host.requestUpdate();
  }
}
