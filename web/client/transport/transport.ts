import type { Content } from '../sources/content.ts';

export interface StoreRequest {
  readonly url: string;
  /** With fields, the request is a form POST; without, a PUT. */
  readonly fields: Record<string, string> | undefined;
  readonly content: Content;
  readonly signal: AbortSignal;
  /** Bytes of the content handed to the operating system so far. */
  onProgress(sent: number): void;
}

export interface StoreResponse {
  readonly status: number;
  readonly text: string;
  readonly etag?: string | null;
  readonly retryAfter?: string;
}

/** Sends one request, once. Rejects if there was no answer. */
export type Transport = (request: StoreRequest) => Promise<StoreResponse>;
