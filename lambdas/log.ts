import { printable } from '../core/text.ts';

type Write = (message: string, fields?: Record<string, unknown>) => void;

export interface Log {
  readonly info: Write;
  readonly warn: Write;
  readonly error: Write;
}

export const silentLog: Log = { info: () => {}, warn: () => {}, error: () => {} };

// An inspector's error may quote the signed URL that it was given.
const SIGNED_QUERY = /\?\S*X-Amz-\S*/gi;

/** An error as one line for the log. Never the error itself: the SDK's carry signing details. */
export function describeError(error: unknown): string {
  if (error instanceof AggregateError && error.errors.length > 0) return describeError(error.errors[0]);
  const text = error instanceof Error ? `${error.name}: ${error.message}` : String(error);
  return printable(text.replace(SIGNED_QUERY, '?…'));
}
