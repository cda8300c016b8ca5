import type { ClientRequest } from 'node:http';
import type { StoreRequest, StoreResponse } from '../transport/transport.ts';
import { piecesOf } from './pieces.ts';

const WRITE_SIZE = 128 * 1024;

/** Not fetch, which reads a body ahead of the socket, so that progress is false and memory grows. */
export function sendWithHttp(request: StoreRequest): Promise<StoreResponse> {
  const { url, fields, content, signal } = request;
  const http = process.getBuiltinModule(url.startsWith('https:') ? 'node:https' : 'node:http');
  const { before, after, headers } = fields ? formAround(fields) : { before: '', after: '', headers: {} };
  return new Promise((resolve, reject) => {
    const outgoing = http.request(url, {
      method: fields ? 'POST' : 'PUT',
      headers: { ...headers, 'content-length': Buffer.byteLength(before + after) + content.size },
      signal,
    });
    outgoing.on('error', reject).on('response', (response) => {
      let text = '';
      response.setEncoding('utf8').on('error', reject);
      response.on('data', (chunk) => {
        text += chunk;
      });
      response.on('end', () => {
        const { etag, 'retry-after': retryAfter } = response.headers;
        resolve({ status: response.statusCode ?? 0, text, etag, retryAfter });
        // A refusal can come before the body has gone, and then the rest would be wasted.
        if (!outgoing.writableEnded) outgoing.destroy();
      });
    });
    writeBody(outgoing, request, before, after).catch((error) => outgoing.destroy(error));
  });
}

async function writeBody(
  outgoing: ClientRequest,
  { content, onProgress }: StoreRequest,
  before: string,
  after: string,
): Promise<void> {
  let sent = 0;
  if (before) outgoing.write(before);
  for await (const piece of piecesOf(content)) {
    for (let start = 0; start < piece.length; start += WRITE_SIZE) {
      const bytes = piece.subarray(start, start + WRITE_SIZE);
      sent += bytes.length;
      // The answer can overtake the last write's callback, so the request is ended with that write.
      const isLast = sent === content.size;
      const written = new Promise((resolve) => outgoing.write(bytes, resolve));
      if (isLast) outgoing.end(after);
      if ((await written) || outgoing.destroyed) return;
      onProgress(sent);
    }
  }
  if (!content.size) outgoing.end(after);
}

function formAround(fields: Record<string, string>): { before: string; after: string; headers: object } {
  const boundary = crypto.randomUUID();
  const opening = (name: string): string => `--${boundary}\r\nContent-Disposition: form-data; name="${name}"`;
  const texts = Object.entries(fields).map(([name, value]) => `${opening(name)}\r\n\r\n${value}\r\n`);
  return {
    before: `${texts.join('')}${opening('file')}; filename="file"\r\n\r\n`,
    after: `\r\n--${boundary}--\r\n`,
    headers: { 'content-type': `multipart/form-data; boundary=${boundary}` },
  };
}
