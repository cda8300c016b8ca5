import type { DownloadAnswer, Policy, UploadInfo, UploadPage } from '../../core/wire/answers.ts';
import { uploadPath } from './api.ts';
import { openDownload } from './download.ts';
import { settleOptions } from './options.ts';
import { Queue } from './queue/queue.ts';
import { findUnfinished } from './resume/unfinished.ts';
import type * as api from './types.ts';
import { Upload } from './upload/upload.ts';

/** Uploads to an s3-airlock pipeline from a browser or Node. All files of one client share its connections. */
export class AirlockClient {
  readonly #queue: Queue;

  constructor(options: api.ClientOptions) {
    this.#queue = new Queue(settleOptions(options));
  }

  /** Starts at once, or resumes if this file was left unfinished. Throws only for a wrong argument. */
  upload(source: api.UploadSource, options: api.UploadOptions = {}): api.Upload {
    return new Upload(this.#queue, source, options);
  }

  /** Uploads that an earlier page or process left unfinished. */
  unfinished(options: api.CallOptions = {}): Promise<api.UnfinishedUpload[]> {
    this.#queue.renewPatience();
    return findUnfinished(this.#queue, options);
  }

  /** What this caller may upload. Once it has been asked for, a browser's uploads also start sooner. */
  async policy(options: api.CallOptions = {}): Promise<Policy> {
    const policy = await this.#call<Policy>('policy', options);
    this.#queue.store.urls = policy.storeUrls ?? [];
    return policy;
  }

  get(id: string, options: api.CallOptions = {}): Promise<UploadInfo> {
    return this.#call(uploadPath(id), options);
  }

  /** One page, newest first. There are more for as long as a page has a `cursor`. */
  list({ cursor, limit, signal }: api.ListOptions = {}): Promise<UploadPage> {
    return this.#call(`uploads${queryOf({ cursor, limit })}`, { signal });
  }

  /** A short-lived URL of an accepted file. */
  async downloadUrl(id: string, { disposition, signal }: api.DownloadUrlOptions = {}): Promise<string> {
    const path = uploadPath(id, `/download${queryOf({ disposition })}`);
    return (await this.#call<DownloadAnswer>(path, { signal })).url;
  }

  async download(id: string, options: api.DownloadOptions = {}): Promise<ReadableStream<Uint8Array>> {
    return openDownload(await this.downloadUrl(id, options), options);
  }

  /** Cancels an open upload, or deletes a judged one. */
  async delete(id: string, options: api.CallOptions = {}): Promise<void> {
    await this.#call(uploadPath(id), options, 'DELETE');
  }

  #call<Answer>(path: string, { signal }: api.CallOptions, method?: string): Promise<Answer> {
    this.#queue.renewPatience();
    return this.#queue.api.call(path, { signal, method });
  }
}

function queryOf(values: Record<string, string | number | undefined>): string {
  // JSON drops the values that are undefined.
  return `?${new URLSearchParams(JSON.parse(JSON.stringify(values)))}`;
}
