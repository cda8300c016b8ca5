import type { AirlockClient, UploadInfo, UploadPage } from '../../client/index.ts';
import type { Host } from '../host.ts';

const PAGE_SIZE = 12;
const REFRESH_MS = 200;
/** While files keep arriving, the library must not compete with them. */
const BUSY_REFRESH_MS = 4000;
const VERDICT_POLL_MS = 2000;

/** One page of the owner's uploads, newest first. */
export class Library {
  /** Undefined until the first page has loaded. */
  uploads: UploadInfo[] | undefined;
  readonly #host: Host;
  /** The cursor of each page up to this one, the first excepted. The API pages forwards only. */
  #trail: string[] = [];
  #next: string | undefined;
  #loading: AbortController | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(host: Host) {
    this.#host = host;
  }

  get running(): boolean {
    return this.#loading !== undefined;
  }

  get pageNumber(): number {
    return this.#trail.length + 1;
  }

  get previous(): (() => void) | false {
    return this.#trail.length > 0 && (() => this.#load(this.#trail.slice(0, -1)));
  }

  get next(): (() => void) | false {
    const cursor = this.#next;
    return cursor !== undefined && (() => this.#load([...this.#trail, cursor]));
  }

  start(): void {
    this.uploads = undefined;
    this.#load([]);
  }

  stop(): void {
    clearTimeout(this.#timer);
    this.#loading?.abort();
    this.#timer = this.#loading = undefined;
  }

  refreshSoon(delay = this.#host.busy ? BUSY_REFRESH_MS : REFRESH_MS): void {
    if (!this.running || (this.#timer && delay > REFRESH_MS)) return;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#load(this.#trail), delay);
  }

  remove(id: string): void {
    this.uploads = this.uploads?.filter((upload) => upload.id !== id);
    if (this.running) this.#load(this.#trail);
  }

  async #load(trail: string[]): Promise<void> {
    this.stop();
    this.#loading = new AbortController();
    const { signal } = this.#loading;
    try {
      const { uploads, cursor } = await fullPage(this.#host.api, trail.at(-1), signal);
      if (signal.aborted) return;
      if (uploads.length === 0 && trail.length > 0) {
        await this.#load(trail.slice(0, -1));
        // Whatever the API says of the page before, nothing follows it.
        this.#next = undefined;
      } else {
        [this.uploads, this.#trail, this.#next] = [uploads, trail, cursor];
        if (uploads.some((upload) => upload.status === 'validating')) this.refreshSoon(VERDICT_POLL_MS);
      }
      this.#host.requestUpdate();
    } catch (error) {
      if (!signal.aborted) this.#host.report(error, () => this.#load(trail));
    }
  }
}

/** The API leaves deleted uploads out of a page, so one of ours may take several of its. */
async function fullPage(
  api: AirlockClient,
  from: string | undefined,
  signal: AbortSignal,
): Promise<UploadPage> {
  const uploads: UploadInfo[] = [];
  let cursor = from;
  do {
    const page = await api.list({ cursor, limit: PAGE_SIZE - uploads.length, signal });
    uploads.push(...page.uploads);
    cursor = page.cursor;
  } while (cursor && uploads.length < PAGE_SIZE);
  return { uploads, cursor };
}
