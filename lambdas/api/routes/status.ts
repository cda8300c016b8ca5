import { ApiError } from '../../../core/errors.ts';
import type { StatusAnswer, UploadInfo } from '../../../core/wire/answers.ts';
import { statusRequest } from '../../../core/wire/requests.ts';
import { findUpload } from '../access.ts';
import { noticeCompletion } from '../direct-completion.ts';
import { storedAsPlanned } from '../planned-parts.ts';
import { present } from '../present.ts';
import { type RequestContext, readBody } from '../request.ts';

async function describe(c: RequestContext, id?: string): Promise<UploadInfo> {
  const record = await findUpload(c, id);
  const { state, size, multipart } = record;
  if (state.status !== 'uploading' || !multipart) return present(record);
  const { services } = c.var;
  const parts = await services.incoming.parts(record);
  if (!parts) return present(await noticeCompletion(services, record));
  return { ...present(record), storedParts: storedAsPlanned(parts, size, multipart) };
}

export async function getUpload(c: RequestContext): Promise<Response> {
  return c.json(await describe(c));
}

export async function getStatuses(c: RequestContext): Promise<Response> {
  const { ids } = await readBody(c, statusRequest);
  const uploads = await Promise.all(
    ids.map((id) =>
      describe(c, id).catch((error: unknown) => {
        if (error instanceof ApiError) return { id, error: error.toProblem() };
        throw error;
      }),
    ),
  );
  return c.json({ uploads } satisfies StatusAnswer);
}
