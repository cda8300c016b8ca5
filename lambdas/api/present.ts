import { isJudged, type UploadRecord } from '../../core/record.ts';
import type { UploadInfo } from '../../core/wire/answers.ts';

/** A record as its owner may see it. */
export function present(record: UploadRecord): UploadInfo {
  const { id, name, size, metadata, createdAt, multipart, state } = record;
  const info = { id, name, status: state.status, size, metadata, createdAt };
  if (state.status === 'uploading')
    return { ...info, partSize: multipart?.partSize, checksum: record.checksum };
  if (!isJudged(state)) return info;
  const { checksum, verified, detected } = state.file;
  const judged = { ...info, format: detected.format, contentType: detected.contentType, checksum, verified };
  return state.status === 'accepted'
    ? { ...judged, inline: detected.inline }
    : { ...judged, reason: state.reason };
}
