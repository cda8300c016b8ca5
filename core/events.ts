import type { Reason } from './status.ts';

export const EVENT_SOURCE = 's3-airlock';

export const EVENT_TYPES = {
  accepted: 'Upload Accepted',
  quarantined: 'Upload Quarantined',
  expired: 'Upload Expired',
} as const;

interface UploadDetail {
  readonly version: 1;
  readonly pipeline: string;
  /** Events arrive at least once: `id` and `status` together tell a repeat. */
  readonly id: string;
  readonly owner: string;
  /** The uploader's own text. Never use it as a path. */
  readonly name: string;
  readonly metadata: Readonly<Record<string, string>>;
  readonly createdAt: string;
}

interface JudgedDetail extends UploadDetail {
  readonly size: number;
  readonly format: string;
  readonly contentType: string;
  readonly bucket: string;
  readonly key: string;
  /** CRC64NVME in base64, as S3 computed it. */
  readonly checksum?: string;
  /** Whether the client's own checksum was compared with S3's and matched. */
  readonly verified: boolean;
}

export interface UploadAcceptedDetail extends JudgedDetail {
  readonly status: 'accepted';
  /** Present if an operator released the file from quarantine. */
  readonly release?: { readonly by: string; readonly at: string; readonly overruled: Reason };
}

export interface UploadQuarantinedDetail extends JudgedDetail {
  readonly status: 'quarantined';
  readonly reason: Reason;
}

export interface UploadExpiredDetail extends UploadDetail {
  readonly status: 'expired';
}

export type UploadEventDetail = UploadAcceptedDetail | UploadQuarantinedDetail | UploadExpiredDetail;

interface Envelope<Detail extends UploadEventDetail> {
  readonly id: string;
  readonly time: string;
  readonly source: typeof EVENT_SOURCE;
  readonly 'detail-type': (typeof EVENT_TYPES)[Detail['status']];
  readonly detail: Detail;
}

export type UploadAcceptedEvent = Envelope<UploadAcceptedDetail>;
export type UploadQuarantinedEvent = Envelope<UploadQuarantinedDetail>;
export type UploadExpiredEvent = Envelope<UploadExpiredDetail>;
export type UploadEvent = UploadAcceptedEvent | UploadQuarantinedEvent | UploadExpiredEvent;
