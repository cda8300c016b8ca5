import type { Reason } from './status.ts';
import type { TicketLimits } from './ticket.ts';

export interface Multipart {
  readonly uploadId: string;
  readonly partSize: number;
  /** Created without a size, and so charged to the allowance part by part. */
  readonly streamed: boolean;
}

export interface Detected {
  readonly format: string;
  readonly contentType: string;
  readonly inline: boolean;
  readonly downloadName: string;
}

export interface JudgedFile {
  /** Every attempt copies to a name of its own, so a slow validator cannot overwrite the winner's bytes. */
  readonly copy: string;
  readonly size: number;
  readonly checksum?: string;
  readonly verified: boolean;
  readonly detected: Detected;
}

export interface Release {
  readonly by: string;
  readonly at: string;
  readonly overruled: Reason;
  /** The copy in quarantine. It is deleted last, once the accepted event is out. */
  readonly from: string;
}

export type Verdict =
  | { readonly status: 'accepted'; readonly file: JudgedFile; readonly release?: Release }
  | { readonly status: 'quarantined'; readonly file: JudgedFile; readonly reason: Reason };

/** A verdict that waits for its copy. It is stored where the copy may outlast one invocation. */
export interface Promotion {
  readonly verdict: Verdict;
  /** Of the incoming object that was judged. A release needs none: nothing overwrites a copy. */
  readonly etag?: string;
  readonly copyUploadId?: string;
}

export type Judged = Verdict & {
  readonly judgedAt: string;
  /** The verdict outlives a deletion for a while, so that its event can still be published. */
  readonly deleted?: true;
};

export type State =
  | { readonly status: 'uploading' }
  | { readonly status: 'validating' }
  | Judged
  | { readonly status: 'cancelled' }
  | { readonly status: 'expired'; readonly announced: boolean };

export interface UploadRecord {
  readonly id: string;
  readonly owner: string;
  readonly name: string;
  readonly declaredType?: string;
  readonly metadata: Readonly<Record<string, string>>;
  readonly size?: number;
  /** The client's, recorded before the object is judged. */
  readonly checksum?: string;
  /** Absent for a form upload. */
  readonly multipart?: Multipart;
  /** Of the ticket that created the upload. */
  readonly limits: TicketLimits;
  readonly createdAt: string;
  readonly updatedAt: string;
  readonly state: State;
  readonly promotion?: Promotion;
}

export function isJudged(state: State): state is Judged {
  return state.status === 'accepted' || state.status === 'quarantined';
}

export function isDeleted(state: State): boolean {
  return isJudged(state) && state.deleted === true;
}

/** Whether the upload has no file and never will. */
export function isGone(state: State): boolean {
  return state.status === 'cancelled' || state.status === 'expired' || isDeleted(state);
}

export function releaseOf(state: State): Release | undefined {
  return state.status === 'accepted' ? state.release : undefined;
}

export function withState(record: UploadRecord, state: State): UploadRecord {
  return { ...record, state, promotion: undefined };
}

/** Cancels an open upload, or marks a judged one as deleted. */
export function discarded(record: UploadRecord): UploadRecord {
  const { state } = record;
  return withState(record, isJudged(state) ? { ...state, deleted: true } : { status: 'cancelled' });
}

/** Whether the record counts on this copy, now or once its promotion is done. */
export function namesCopy({ state, promotion }: UploadRecord, copy: string): boolean {
  const current = isJudged(state) ? state.file.copy : undefined;
  return [current, releaseOf(state)?.from, promotion?.verdict.file.copy].includes(copy);
}
