import type { Context } from 'hono';
import * as v from 'valibot';
import { ApiError } from '../../core/errors.ts';
import { describeIssue } from '../../core/issues.ts';
import { formatSize } from '../../core/sizes.ts';
import type { ApiServices } from '../services.ts';
import type { Caller } from './auth/authenticate.ts';

export interface Env {
  Variables: { services: ApiServices; caller: Caller };
}

export type RequestContext = Context<Env>;

function check<Schema extends v.GenericSchema>(
  schema: Schema,
  input: unknown,
  subject: string,
): v.InferOutput<Schema> {
  const parsed = v.safeParse(schema, input, { abortEarly: true });
  if (!parsed.success) throw new ApiError('invalid-request', describeIssue(parsed.issues[0], subject));
  return parsed.output;
}

function parseJson(bytes: ArrayBuffer): unknown {
  try {
    return bytes.byteLength === 0 ? {} : JSON.parse(new TextDecoder('utf-8', { fatal: true }).decode(bytes));
  } catch {
    throw new ApiError('invalid-request', 'The request body is not valid JSON in UTF-8.');
  }
}

export async function readBody<Schema extends v.GenericSchema>(
  c: RequestContext,
  schema: Schema,
): Promise<v.InferOutput<Schema>> {
  const { maxRequestBytes } = c.var.services.settings;
  const bytes = await c.req.arrayBuffer();
  if (bytes.byteLength > maxRequestBytes) {
    const message = `The request body is over the limit of ${formatSize(maxRequestBytes)}. Send fewer files at a time.`;
    throw new ApiError('request-too-large', message);
  }
  return check(schema, parseJson(bytes), 'The request body');
}

export function readQuery<Schema extends v.GenericSchema>(
  c: RequestContext,
  schema: Schema,
): v.InferOutput<Schema> {
  return check(schema, c.req.query(), 'The query');
}
