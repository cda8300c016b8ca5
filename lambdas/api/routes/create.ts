import { narrow, type Rules, refusalOf } from '../../../core/admission.ts';
import { ApiError } from '../../../core/errors.ts';
import { countParts } from '../../../core/plan.ts';
import type { UploadRecord } from '../../../core/record.ts';
import { REPLAY_WINDOW } from '../../../core/retention.ts';
import type { CreateAnswer, Created } from '../../../core/wire/answers.ts';
import { createRequest, type NewFile } from '../../../core/wire/requests.ts';
import { judgeHead } from '../../judge/index.ts';
import type { ApiServices } from '../../services.ts';
import { type Batch, refAt } from '../../storage/batches.ts';
import { digest } from '../../storage/keys.ts';
import { allowanceExceeded, chargeFiles } from '../allowance.ts';
import { keepAlive } from '../keep-alive.ts';
import { goesInParts, openUpload } from '../open-upload.ts';
import { present } from '../present.ts';
import { type RequestContext, readBody } from '../request.ts';
import { signUpload } from '../signing.ts';

/** Two waves of twelve connections, so that the client has time to ask for more. */
const FIRST_PARTS = 24;

/** A part's two URLs take about 3.4 KB, and a Lambda may answer with 6 MB. */
const PARTS_PER_ANSWER = 400;

const MAX_KEY_LENGTH = 255;

export async function createUploads(c: RequestContext): Promise<Response> {
  const { services, caller } = c.var;
  const { files } = await readBody(c, createRequest);
  const rules = narrow(services.settings, caller.limits);
  const refusals = await Promise.all(files.map((file) => refuse(file, rules)));
  const outcomes = refusals.every((refusal) => refusal !== undefined)
    ? refusals
    : await open(c, files, refusals);

  const window = Math.min(FIRST_PARTS, Math.floor(PARTS_PER_ANSWER / files.filter(goesInParts).length));
  const uploads = await Promise.all(
    outcomes.map((outcome) =>
      outcome instanceof ApiError ? { error: outcome.toProblem() } : answer(services, outcome, window),
    ),
  );
  return c.json({ uploads } satisfies CreateAnswer);
}

async function refuse(file: NewFile, rules: Rules): Promise<ApiError | undefined> {
  const refusal = refusalOf(file, rules);
  // A small file is sent in a moment, and in quarantine an operator can still release it.
  if (refusal || !file.head || !goesInParts(file)) return refusal;
  const reason = await judgeHead(
    { name: file.name, size: file.size, head: Buffer.from(file.head, 'base64') },
    rules,
  );
  return reason && new ApiError(reason.code, reason.message);
}

/** Each step finds what an earlier try of the same request left, so a repeat finishes it and adds nothing. */
async function open(
  c: RequestContext,
  files: readonly NewFile[],
  refusals: readonly (ApiError | undefined)[],
): Promise<(UploadRecord | ApiError)[]> {
  const { services, caller } = c.var;
  const { batch, repeated } = await claimBatch(c, files);
  const settled = await Promise.all(
    refusals.map(
      async (refusal, index) => (repeated && (await services.records.get(refAt(batch, index)))) || refusal,
    ),
  );
  const sizes = new Map(
    files.flatMap((file, index) => (settled[index] ? [] : [[index, file.size ?? 0] as const])),
  );
  const overAllowance = await chargeFiles(services, batch, sizes);
  return Promise.all(
    files.map(
      (file, index) =>
        settled[index] ??
        (overAllowance.includes(index)
          ? allowanceExceeded(file.name, services.settings)
          : openUpload(services, caller, refAt(batch, index), file, batch.createdAt)),
    ),
  );
}

async function claimBatch(
  c: RequestContext,
  files: readonly NewFile[],
): Promise<{ batch: Batch; repeated: boolean }> {
  const { services, caller } = c.var;
  const key = c.req.header('idempotency-key') || services.runtime.nonce();
  if (key.length > MAX_KEY_LENGTH) {
    throw new ApiError('invalid-request', `Idempotency-Key must be at most ${MAX_KEY_LENGTH} characters.`);
  }
  const fingerprint = digest(JSON.stringify(files));
  const claim = await services.batches.claim({
    ownerHash: digest(caller.owner),
    // Or an upload-only ticket could learn of the owner's own uploads by repeating their create.
    idempotencyKey: `${caller.limits.uploadOnly ? 'upload-only' : 'owner'}:${key}`,
    count: files.length,
    fingerprint,
  });
  if (claim.batch.fingerprint !== fingerprint) {
    throw new ApiError(
      'idempotency-conflict',
      'This Idempotency-Key was used for other files. Use a new key.',
    );
  }
  if (services.runtime.now() - Date.parse(claim.batch.createdAt) > REPLAY_WINDOW) {
    throw new ApiError('idempotency-conflict', 'This Idempotency-Key is over 12 hours old. Use a new key.');
  }
  return claim;
}

async function answer(services: ApiServices, found: UploadRecord, window: number): Promise<Created> {
  const record = await keepAlive(services, found);
  const { state, size, multipart } = record;
  if (state.status !== 'uploading') return { ...present(record), expiresIn: 0 };
  // A stream pays for each part as it is signed, so it is given none unasked.
  const count =
    size && multipart && !multipart.streamed ? Math.min(window, countParts(size, multipart.partSize)) : 0;
  const numbers = Array.from({ length: count }, (_, index) => index + 1);
  return { ...present(record), ...(await signUpload(services.signer, record, numbers)) };
}
