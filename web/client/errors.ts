import type { Reason } from '../../core/status.ts';
import { inBrowser } from './environment.ts';

/** What the client's calls reject with. `code` is the API's, or one of the client's own. */
export class AirlockError extends Error {
  override readonly name = 'AirlockError';
  readonly code: string;
  /** The HTTP status, if something answered. */
  readonly status: number | undefined;

  constructor(code: string, message: string, status?: number) {
    super(message);
    this.code = code;
    this.status = status;
  }
}

/** A failure that another attempt may mend. */
export class TransientError extends AirlockError {
  readonly retryAfterSeconds: number;

  /** The date form of Retry-After is ignored, since this device's clock may be wrong. */
  constructor(code: string, message: string, status?: number, retryAfter?: string | null) {
    super(code, message, status);
    this.retryAfterSeconds = Number(retryAfter) || 0;
  }
}

export function isTransientStatus(status: number): boolean {
  return [408, 429, 500, 502, 503, 504].includes(status);
}

/** Node's fetch says only "fetch failed", and keeps what happened in `cause`. */
export function describe(error: unknown): string {
  const { cause, message, code } = Object(error);
  return !inBrowser && cause ? describe(cause) : message || code || String(error);
}

export function reasonOf(error: unknown): Reason {
  return error instanceof AirlockError
    ? { code: error.code, message: error.message }
    : { code: 'client-error', message: describe(error) };
}

export function hasCode(error: unknown, ...codes: string[]): error is AirlockError {
  return error instanceof AirlockError && codes.includes(error.code);
}
