import { isGone, type UploadRecord } from '../../../core/record.ts';
import { discard } from '../../discard.ts';
import { findEvenIfDeleted, forbidUploadOnly } from '../access.ts';
import type { RequestContext } from '../request.ts';

export async function deleteUpload(c: RequestContext): Promise<Response> {
  const { services, caller } = c.var;
  const mayDiscard = ({ state }: UploadRecord): boolean =>
    !caller.limits.uploadOnly || state.status === 'uploading';
  const record = await discard(services, await findEvenIfDeleted(c), mayDiscard);
  if (!isGone(record.state)) forbidUploadOnly(c, 'delete a file that has arrived');
  if (record.state.status === 'cancelled') await services.incoming.abort(record);
  return c.body(null, 204);
}
