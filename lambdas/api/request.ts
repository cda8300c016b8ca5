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

function parseJson(text: string): unknown {
  try {
    return text === '' ? {} : JSON.parse(text);
  } catch {
    throw new ApiError('invalid-request', 'The request body is not valid JSON.');
  }
}

export async function readBody<Schema extends v.GenericSchema>(
  c: RequestContext,
  schema: Schema,
): Promise<v.InferOutput<Schema>> {
  const { maxRequestBytes } = c.var.services.settings;
  const text = await c.req.text();
  if (Buffer.byteLength(text) > maxRequestBytes) {
    const message = `The request body is over the limit of ${formatSize(maxRequestBytes)}. Send fewer files at a time.`;
    throw new ApiError('request-too-large', message);
  }
  return check(schema, parseJson(text), 'The request body');
}

export function readQuery<Schema extends v.GenericSchema>(
  c: RequestContext,
  schema: Schema,
): v.InferOutput<Schema> {
  return check(schema, c.req.query(), 'The query');
}
