import type { ServerResponse } from 'node:http';
import { ApiError, type ErrorCode, type Problem } from '../../core/errors.ts';
import { DISK_FULL } from '../folder/files.ts';
import { send } from '../http/messages.ts';

/** Only a local pipeline can give this, so it is not in the API's table of codes. */
export const STORAGE_FULL: Problem = {
  type: 'urn:s3-airlock:storage-full',
  title: 'Storage full',
  status: 507,
  detail: DISK_FULL,
  code: 'storage-full',
  message: DISK_FULL,
};

export function problem(code: ErrorCode, message: string): Problem {
  return new ApiError(code, message).toProblem();
}

export function sendProblem(response: ServerResponse, body: Problem): void {
  send(response, body.status, { 'content-type': 'application/problem+json' }, JSON.stringify(body));
}
