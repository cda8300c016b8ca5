import type { Body, Meta, Uppy, UppyFile } from '@uppy/core';
import type { Upload, UploadResult } from '../client/index.ts';

/** A file's `response.body`. Not an interface, because Uppy's `Body` admits none. */
export type AirlockBody = Pick<UploadResult, keyof UploadResult>;

/** Passes progress and trouble on to Uppy, while the upload runs and Uppy has the file. */
export function relay<M extends Meta, B extends Body>(
  uppy: Uppy<M, B>,
  fileId: string,
  upload: Upload,
): void {
  upload.on('progress', ({ sent, total }) => {
    const file = upload.activity === 'idle' ? undefined : uppy.getFile(fileId);
    if (!file?.progress.uploadStarted || file.progress.bytesUploaded === sent) return;
    const { uploadStarted } = file.progress;
    uppy.emit('upload-progress', file, { uploadStarted, bytesUploaded: sent, bytesTotal: total ?? null });
  });
  upload.on('change', ({ activity, reason }) => {
    const file = uppy.getFile(fileId);
    if (file && reason && activity === 'retrying') uppy.emit('upload-stalled', reason, [file]);
  });
}

export function reportResult<M extends Meta, B extends Body>(
  uppy: Uppy<M, B>,
  file: UppyFile<M, B>,
  result: UploadResult,
): void {
  const response = { status: httpStatusOf(result), body: result as unknown as B };
  if (result.status === 'accepted') {
    uppy.emit('upload-success', file, response);
    return;
  }
  // The Dashboard has no Retry button for a file that has no percentage yet.
  if (file.progress.percentage === undefined)
    uppy.setFileState(file.id, { progress: { ...file.progress, percentage: 0 } });
  uppy.emit('upload-error', file, new Error(messageOf(result)), response);
}

export function messageOf({ name, status, reason }: UploadResult): string {
  return reason?.message ?? `The upload of ${name} was ${status}.`;
}

/** Uppy wants an HTTP status, though no single request decides an upload. */
function httpStatusOf({ status }: UploadResult): number {
  if (status === 'accepted') return 200;
  return status === 'quarantined' || status === 'refused' ? 422 : 0;
}
