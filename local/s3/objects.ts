import { AwsError } from '../aws/errors.ts';
import { header, send, writeChunk } from '../http/messages.ts';
import { type ByteRange, sliceSegments } from '../store/content.ts';
import {
  checkMatch,
  checksumHeaders,
  commitObject,
  findObject,
  type S3Call,
  STORED_HEADERS,
  storedHeaders,
} from './call.ts';
import { receiveBody } from './put-body.ts';

export function putObject(call: S3Call): Promise<void> {
  const { request, response, query } = call;
  const metadataInQuery = [...query].filter(([name]) => name.startsWith('x-amz-meta-'));
  const headers = storedHeaders([...Object.entries(request.headers), ...metadataInQuery]);
  return receiveBody(call, (content) => {
    const object = commitObject(call, { ...content, headers }, 'Put');
    send(response, 200, { etag: object.etag, ...checksumHeaders(object) });
  });
}

/** Serves HeadObject too. */
export async function getObject({ request, response, query, store, bucket, key }: S3Call): Promise<void> {
  const object = findObject(bucket, key);
  checkMatch(object, header(request, 'if-match'));
  const validators = { etag: object.etag, 'last-modified': new Date(object.modifiedAt).toUTCString() };
  if (header(request, 'if-none-match') === object.etag) {
    response.writeHead(304, validators).end();
    return;
  }
  const range = parseRange(header(request, 'range'), object.size);
  const { start, end } = range ?? { start: 0, end: object.size };
  response.writeHead(range ? 206 : 200, {
    ...object.headers,
    ...overrides(query),
    ...validators,
    ...(range && { 'content-range': `bytes ${start}-${end - 1}/${object.size}` }),
    ...(!range && header(request, 'x-amz-checksum-mode') === 'ENABLED' && checksumHeaders(object)),
    'accept-ranges': 'bytes',
    'content-length': end - start,
  });
  if (request.method === 'GET') {
    await store.blobs.read(sliceSegments(object.segments, { start, end }), (chunk) =>
      writeChunk(response, chunk),
    );
  }
  response.end();
}

export function deleteObject({ request, response, bucket, key }: S3Call): void {
  const ifMatch = header(request, 'if-match');
  if (ifMatch !== undefined) checkMatch(findObject(bucket, key), ifMatch);
  const object = bucket.objects.get(key);
  if (object) bucket.objects.delete(object);
  send(response, 204);
}

function overrides(query: URLSearchParams): Record<string, string> {
  const headers: Record<string, string> = {};
  for (const name of STORED_HEADERS) {
    const value = query.get(`response-${name}`);
    if (value === null) continue;
    if (/[^\t\x20-\x7e\x80-\xff]/.test(value)) {
      throw new AwsError('InvalidArgument', 'Header value cannot be represented using ISO-8859-1.');
    }
    headers[name] = value;
  }
  return headers;
}

/** S3 ignores a Range that it cannot parse, or that has several ranges. */
function parseRange(text: string | undefined, size: number): ByteRange | undefined {
  const [, first, last] = /^bytes=(\d*)-(\d*)$/.exec(text ?? '') ?? [];
  if ((!first && !last) || (first && last && Number(last) < Number(first))) return undefined;
  const start = first ? Number(first) : Math.max(size - Number(last), 0);
  const end = first && last ? Math.min(Number(last) + 1, size) : size;
  if (start >= size) throw new AwsError('InvalidRange', 'The requested range is not satisfiable');
  return { start, end };
}
