import contentDisposition from 'content-disposition';
import { ApiError } from '../../../core/errors.ts';
import { printable } from '../../../core/text.ts';
import type { DownloadAnswer } from '../../../core/wire/answers.ts';
import { downloadQuery } from '../../../core/wire/requests.ts';
import { copyOf } from '../../storage/copies.ts';
import { refOf } from '../../storage/keys.ts';
import { findUpload, forbidUploadOnly } from '../access.ts';
import { type RequestContext, readQuery } from '../request.ts';

function dispositionOf(name: string, type: 'inline' | 'attachment'): string {
  // The library's own fallback keeps Latin-1, which S3 refuses in a header that it is asked to send.
  const fallback = name.replace(/[^\x20-\x7e]|["\\/%]/gu, '_');
  return contentDisposition(name.toWellFormed(), { type, fallback });
}

export async function downloadUpload(c: RequestContext): Promise<Response> {
  forbidUploadOnly(c, 'download');
  const { signer, copies } = c.var.services;
  const record = await findUpload(c);
  const { disposition } = readQuery(c, downloadQuery);
  const { state } = record;
  if (state.status !== 'accepted') {
    const why = state.status === 'quarantined' ? ` ${state.reason.message}` : '';
    throw new ApiError(
      'not-accepted',
      `${printable(record.name)} is ${state.status}, and cannot be downloaded.${why}`,
    );
  }
  const { contentType, inline, downloadName } = state.file.detected;
  const type = inline && disposition !== 'attachment' ? 'inline' : 'attachment';
  const url = await signer.download(
    copies.placeOf(copyOf(refOf(record), state)),
    contentType,
    dispositionOf(downloadName, type),
  );
  return c.json({ url, expiresIn: signer.expiresIn } satisfies DownloadAnswer);
}
