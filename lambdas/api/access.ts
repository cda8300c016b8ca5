import { ApiError } from '../../core/errors.ts';
import { isDeleted, type UploadRecord } from '../../core/record.ts';
import { isId, refOf } from '../storage/keys.ts';
import type { RequestContext } from './request.ts';

const notFound = (): ApiError => new ApiError('not-found', 'There is no upload with this id.');

/**
 * The caller's upload, even if deleted. The owner is part of the key, so another's id is simply unknown.
 * An upload-only ticket goes to strangers, and reaches only what such tickets sent.
 */
export async function findEvenIfDeleted(
  c: RequestContext,
  id: string = c.req.param('id') ?? '',
): Promise<UploadRecord> {
  const { services, caller } = c.var;
  const record = isId(id) ? await services.records.get(refOf({ owner: caller.owner, id })) : undefined;
  if (!record || (caller.limits.uploadOnly && !record.limits.uploadOnly)) throw notFound();
  return record;
}

export async function findUpload(c: RequestContext, id?: string): Promise<UploadRecord> {
  const record = await findEvenIfDeleted(c, id);
  if (isDeleted(record.state)) throw notFound();
  return record;
}

export function forbidUploadOnly(c: RequestContext, action: string): void {
  if (c.var.caller.limits.uploadOnly)
    throw new ApiError('forbidden', `This ticket may only upload, not ${action}.`);
}
