import { BasePlugin, type Body, type Meta, type PluginOpts, type Uppy, type UppyFile } from '@uppy/core';
import type { AirlockClient, UploadResult } from '../client/index.ts';
import { type Attempt, bytesOf, nextAttempt, unsent } from './attempt.ts';
import { type AllowedMetaFields, describeFile } from './describe.ts';
import { messageOf, relay, reportResult } from './report.ts';

export interface AirlockOptions extends Pick<PluginOpts, 'id'> {
  readonly client: AirlockClient;
  /**
   * Which of a file's `meta` fields become its metadata.
   * @default true, for all but `name` and `type`
   */
  readonly allowedMetaFields?: AllowedMetaFields;
}

const PAUSE_EVENTS = ['upload-pause', 'pause-all', 'resume-all'] as const;

/** An uploader for Uppy 5 and 6. A file succeeds only once the server has accepted it. */
export class Airlock<M extends Meta, B extends Body> extends BasePlugin<AirlockOptions, M, B> {
  // All three are by Uppy's file id.
  readonly #attempts = new Map<string, Attempt>();
  readonly #running = new Map<string, Promise<void>>();
  readonly #failures = new Map<string, UploadResult>();

  constructor(uppy: Uppy<M, B>, options: AirlockOptions) {
    super(uppy, options);
    if (typeof options?.client?.upload !== 'function')
      throw new TypeError('Airlock needs a client: uppy.use(Airlock, { client: new AirlockClient(…) }).');
    this.id = options.id ?? 'Airlock';
    this.type = 'uploader';
  }

  override install(): void {
    this.#setResumable(true);
    this.uppy.addUploader(this.#uploadAll);
    for (const name of PAUSE_EVENTS) this.uppy.on(name, this.#followPauses);
    this.uppy.on('resume-all', this.#restoreErrors);
  }

  override uninstall(): void {
    this.#setResumable(false);
    this.uppy.removeUploader(this.#uploadAll);
    for (const name of PAUSE_EVENTS) this.uppy.off(name, this.#followPauses);
    this.uppy.off('resume-all', this.#restoreErrors);
    for (const { upload } of this.#attempts.values()) void upload.cancel();
  }

  /** Cancels what Uppy no longer has. It watches the state, because `uppy.clear()` drops files with no event. */
  override update(): void {
    const { files } = this.uppy.getState();
    for (const id of this.#failures.keys()) if (!files[id]) this.#failures.delete(id);
    for (const [id, { upload }] of this.#attempts) {
      if (files[id]) continue;
      this.#attempts.delete(id);
      this.#running.delete(id);
      void upload.cancel();
    }
  }

  readonly #uploadAll = async (ids: string[]): Promise<void> => {
    const isDue = (file: UppyFile<M, B> | undefined): boolean =>
      !!file && !file.error && !file.progress.uploadComplete && !this.#running.has(file.id);
    const due = this.uppy.getFilesByIds(ids).filter(isDue);
    if (due.length) this.uppy.emit('upload-start', due);
    // Read again, since a listener may have changed or removed a file.
    for (const file of this.uppy.getFilesByIds(due.map(({ id }) => id))) if (isDue(file)) this.#start(file);
    this.#followPauses();
    // Uppy counts any file without an error as successful, so a file retried meanwhile is waited for too.
    const running = (): Promise<void>[] => ids.flatMap((id) => this.#running.get(id) ?? []);
    while (running().length) await Promise.all(running());
  };

  #start(file: UppyFile<M, B>): void {
    const { id } = file;
    this.#failures.delete(id);
    if (file.response) this.uppy.setFileState(id, { response: undefined });
    const run: Promise<void> = this.#send(file)
      .catch((error) => unsent(file.name, error))
      .then((result) => {
        // The file may have been removed, and even added again under the same id.
        if (this.#running.get(id) === run) this.#finish(id, result);
      });
    this.#running.set(id, run);
  }

  async #send(file: UppyFile<M, B>): Promise<UploadResult> {
    const { client, allowedMetaFields } = this.opts;
    const last = this.#attempts.get(file.id);
    const wanted = { client, data: bytesOf(file), options: describeFile(file, allowedMetaFields) };
    const attempt = nextAttempt(wanted, last);
    if (attempt !== last) relay(this.uppy, file.id, attempt.upload);
    this.#attempts.set(file.id, attempt);
    return attempt.upload.result;
  }

  #finish(id: string, result: UploadResult): void {
    this.#running.delete(id);
    const file = this.uppy.getFile(id);
    if (!file) return;
    if (result.status === 'accepted') this.#attempts.delete(id);
    else this.#failures.set(id, result);
    reportResult(this.uppy, file, result);
  }

  readonly #followPauses = (): void => {
    for (const [id, { upload }] of this.#attempts) {
      if (this.uppy.getFile(id)?.isPaused) upload.pause();
      else upload.resume();
    }
  };

  /** `uppy.resumeAll()` wipes the errors of failed files, which would make them count as successful. */
  readonly #restoreErrors = (): void => {
    const patches = [...this.#failures].map(([id, result]) => [id, { error: messageOf(result) }]);
    this.uppy.patchFilesState(Object.fromEntries(patches));
  };

  #setResumable(resumableUploads: boolean): void {
    this.uppy.setState({ capabilities: { ...this.uppy.getState().capabilities, resumableUploads } });
  }
}
