import { onAbort } from '../abort.ts';
import type { StoreRequest, StoreResponse } from './transport.ts';

/** Not fetch, which reports no upload progress over HTTP/1.1. */
export async function sendWithXhr(request: StoreRequest): Promise<StoreResponse> {
  const { url, fields, content, signal, onProgress } = request;
  const bytes = content.blob ?? ((await content.read(0, content.size)) as Uint8Array<ArrayBuffer>);
  signal.throwIfAborted();
  return new Promise((resolve, reject) => {
    const xhr = new XMLHttpRequest();
    const stopListening = onAbort(signal, () => xhr.abort());
    xhr.upload.onprogress = ({ loaded }) => onProgress(Math.min(loaded, content.size));
    xhr.onloadend = () => {
      stopListening();
      // The bucket's CORS rule exposes no other header.
      if (xhr.status)
        resolve({ status: xhr.status, text: xhr.responseText, etag: xhr.getResponseHeader('etag') });
      else reject(new Error('the connection failed, or CORS forbids it'));
    };
    xhr.open(fields ? 'POST' : 'PUT', url);
    xhr.send(fields ? formOf(fields, bytes) : bytes);
  });
}

function formOf(fields: Record<string, string>, bytes: BlobPart): FormData {
  const form = new FormData();
  for (const [name, value] of Object.entries(fields)) form.append(name, value);
  // S3 ignores fields after the file. The user's name for it stays out of the request.
  form.append('file', bytes instanceof Blob ? bytes : new Blob([bytes]), 'file');
  return form;
}
