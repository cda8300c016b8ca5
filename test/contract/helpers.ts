import { sendForm } from '../support/api.ts';

export const CORS = {
  origins: ['https://app.example.com'],
  methods: ['PUT', 'POST'],
  exposedHeaders: ['ETag'],
};
export const MIN_PART = 5 * 1024 * 1024;

/** An SDK call's outcome as `412 PreconditionFailed`, or `ok`. */
export function outcomeOf(call: Promise<unknown>) {
  return call.then(
    () => 'ok',
    (error) => `${error.$metadata?.httpStatusCode} ${error.name}`,
  );
}

/** The same for a plain HTTP request. */
export async function answerOf(request: Promise<Response>) {
  const response = await request;
  const code = /<Code>(.*)<\/Code>/.exec(await response.text())?.[1];
  return response.ok ? 'ok' : `${response.status} ${code}`;
}

export async function read(s3, request) {
  const { Body } = await s3.getObject(request);
  return Buffer.from(await Body.transformToByteArray());
}

/** Starts a multipart upload and sends its parts. `completion` is the input that would complete it. */
export async function sendParts(s3, place, bodies: (Uint8Array | string)[]) {
  const upload = { ...place, UploadId: (await s3.createMultipartUpload(place)).UploadId };
  const Parts: { PartNumber: number; ETag: string }[] = [];
  for (const [index, Body] of bodies.entries()) {
    const { ETag } = await s3.uploadPart({ ...upload, PartNumber: index + 1, Body });
    Parts.push({ PartNumber: index + 1, ETag });
  }
  return { upload, parts: Parts, completion: { ...upload, MultipartUpload: { Parts } } };
}

export function postForm({ url, fields }, file: Uint8Array | string, changes = {}) {
  return sendForm({ url, fields: { ...fields, ...changes } }, file);
}
