import { html, type TemplateResult } from 'lit/html.js';
import { type AirlockClient, AirlockError, type Policy, type Upload } from '../client/index.ts';
import { Chooser } from './choose/chooser.ts';
import { clientFor } from './connection.ts';
import type { Host } from './host.ts';
import { Library } from './library/library.ts';
import { LibraryView } from './library/library-view.ts';
import { Notices } from './notices.ts';
import { Queue } from './queue/queue.ts';
import { QueueView } from './queue/queue-view.ts';
import { Unfinished } from './queue/unfinished.ts';
import { ReactiveElement } from './reactive-element.ts';
import { styles } from './styles/index.ts';
import type { AirlockUploader } from './types.ts';
import { Words } from './words.ts';

export class Uploader extends ReactiveElement implements AirlockUploader, Host {
  static observedAttributes = ['url', 'token', 'no-library'];

  declare url?: AirlockUploader['url'];
  declare token?: AirlockUploader['token'];
  declare client?: AirlockUploader['client'];
  declare metadata?: AirlockUploader['metadata'];
  declare strings?: AirlockUploader['strings'];
  declare noLibrary?: boolean;

  words = new Words(undefined, undefined);
  readonly #currentClient = clientFor(this, (error) => queueMicrotask(() => this.report(error)));
  readonly #notices = new Notices(this);
  readonly #chooser = new Chooser(this);
  readonly #unfinished = new Unfinished(this, () => this.#chooser.openPicker());
  readonly #library = new Library(this);
  readonly #libraryView = new LibraryView(this, this.#library, (upload) => this.#delete(upload));
  readonly #queue = new Queue(this, () => this.#library.refreshSoon());
  readonly #queueView = new QueueView(this, this.#queue);
  #connectedTo: AirlockClient | undefined;
  #policy: Policy | undefined;

  constructor() {
    super(styles, ['url', 'token', 'client', 'metadata', 'strings', 'noLibrary']);
  }

  get api(): AirlockClient {
    const client = this.#currentClient();
    if (!client) throw new AirlockError('not-configured', this.words.say('notConfigured'));
    return client;
  }

  get busy(): boolean {
    return this.#queue.busy;
  }

  addFiles(files: Iterable<File>): Upload[] {
    const uploads = [...files].map((file) => {
      const metadata = typeof this.metadata === 'function' ? this.metadata(file) : this.metadata;
      this.#unfinished.takeUp(file);
      return this.#queue.add(file, { metadata });
    });
    if (uploads[0]) {
      this.#queueView.reveal(uploads[0]);
      this.announce(this.words.say('added', { count: uploads.length }));
    }
    return uploads;
  }

  emit(name: string, detail: unknown): void {
    this.dispatchEvent(new CustomEvent(name, { detail, bubbles: true, composed: true }));
  }

  announce(text: string): void {
    this.#notices.announce(text);
  }

  report(error: unknown, retry?: () => void): void {
    this.#notices.report(error, retry);
  }

  attributeChangedCallback(name: 'url' | 'token' | 'no-library', _old: unknown, value: string | null): void {
    if (name === 'no-library') this.noLibrary = value !== null;
    else this[name] = value ?? undefined;
  }

  connectedCallback(): void {
    this.#chooser.listenForPaste();
    this.requestUpdate();
  }

  /** Uploads carry on, since a framework may only be moving the element. */
  disconnectedCallback(): void {
    this.#chooser.stopListening();
    this.#libraryView.close();
  }

  protected override render(): TemplateResult {
    this.words = new Words(this.strings, this.closest<HTMLElement>('[lang]')?.lang);
    this.#followSettings();
    return html`
      <div class="root" tabindex="-1">
        ${this.#chooser.render(this.#policy, !this.#notices.failing)}
        ${this.#notices.render()}
        ${this.#unfinished.render((upload) => this.#delete(upload))}
        ${this.#queueView.render(!this.#policy?.uploadOnly)}
        ${this.#library.running ? this.#libraryView.render() : ''}
      </div>
    `;
  }

  protected override rendered(): void {
    this.#libraryView.raiseDialog();
  }

  #followSettings(): void {
    const client = this.#currentClient();
    if (client !== this.#connectedTo) this.#connect(client);
    const wantsLibrary = this.isConnected && !this.noLibrary && this.#policy?.uploadOnly === false;
    if (!wantsLibrary) this.#library.stop();
    else if (!this.#library.running) this.#library.start();
  }

  async #connect(client: AirlockClient | undefined): Promise<void> {
    this.#connectedTo = client;
    this.#policy = undefined;
    this.#notices.dismiss();
    this.#unfinished.offer([]);
    this.#libraryView.close();
    if (!client) return;
    this.#chooser.addHeld();
    try {
      const policy = await client.policy();
      if (client !== this.#connectedTo) return;
      this.#policy = policy;
      this.requestUpdate();
      const unfinished = await client.unfinished();
      const started = new Set(this.#queue.uploads.map((upload) => upload.id));
      if (client === this.#connectedTo)
        this.#unfinished.offer(unfinished.filter(({ id }) => !started.has(id)));
    } catch (error) {
      if (client === this.#connectedTo) this.report(error, () => this.#connect(client));
    }
  }

  async #delete({ id, name }: { id: string; name: string }): Promise<void> {
    this.#notices.dismiss();
    try {
      await this.api.delete(id);
    } catch (error) {
      if ((error as AirlockError).code !== 'not-found') return this.report(error);
    }
    this.#queue.remove((upload) => upload.id === id);
    this.#unfinished.remove((upload) => upload.id === id);
    this.#library.remove(id);
    this.announce(this.words.say('deleted', { name }));
  }
}
