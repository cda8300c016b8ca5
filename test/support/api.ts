import { createCRC64 } from 'hash-wasm';
import { vi } from 'vitest';

export async function crc64(bytes) {
  const hasher = await createCRC64('9a6c9329ac4bc9b5');
  return Buffer.from(hasher.update(bytes).digest('binary')).toString('base64');
}

export function eventually(check, timeout = 90_000) {
  return vi.waitFor(check, { timeout, interval: 50 });
}

export function sendForm({ url, fields }, bytes) {
  const body = new FormData();
  for (const [name, value] of Object.entries(fields)) body.set(name, value);
  body.set('file', new Blob([bytes]));
  return fetch(url, { method: 'POST', body });
}

export function sendPart({ url }, bytes) {
  return fetch(url, { method: 'PUT', body: bytes });
}

async function requireOk(sending) {
  const response = await sending;
  const text = await response.text();
  if (!response.ok) throw new Error(`The store answered ${response.status}: ${text}`);
}

/** The HTTP API as curl would use it, with none of the client library's care. */
export function apiAt(url, token) {
  async function request(method, path, body, headers = {}) {
    const isRaw = body === undefined || typeof body === 'string' || body instanceof Uint8Array;
    const response = await fetch(`${url.replace(/\/$/, '')}/v1${path}`, {
      method,
      headers: {
        'content-type': 'application/json',
        ...(token && { authorization: `Bearer ${token}` }),
        ...headers,
      },
      body: isRaw ? body : JSON.stringify(body),
    });
    const text = await response.text();
    return { status: response.status, headers: response.headers, body: text ? JSON.parse(text) : undefined };
  }

  async function create(file, headers) {
    const { status, body } = await request('POST', '/uploads', { files: [file] }, headers);
    if (status !== 200) throw new Error(`Create answered ${status}: ${body.message}`);
    return body.uploads[0];
  }

  async function sendParts({ parts, partSize }, bytes, numbers = parts.map((part) => part.number)) {
    const wanted = parts.filter(({ number }) => numbers.includes(number));
    await Promise.all(
      wanted.map((part) =>
        requireOk(sendPart(part, bytes.subarray((part.number - 1) * partSize, part.number * partSize))),
      ),
    );
  }

  /** Sends every part, and returns a function that completes the upload at the store, with a list it may alter. */
  async function sendForDirectCompletion(name, bytes) {
    const { id, parts, partSize } = await create({ name, size: bytes.length });
    const etags = [];
    for (const part of parts) {
      const sent = await sendPart(part, bytes.subarray((part.number - 1) * partSize, part.number * partSize));
      etags.push(sent.headers.get('etag'));
    }
    const { completion } = (await request('POST', `/uploads/${id}/parts`, { checksum: await crc64(bytes) }))
      .body;
    const list = completion.body.replaceAll('{etag}', () => etags.shift());
    const complete = (alter = (same) => same) =>
      requireOk(fetch(completion.url, { method: 'POST', body: alter(list) }));
    return { id, complete };
  }

  /** Sends a file of up to 24 parts, and resolves once the store holds it. */
  async function send(name, bytes, file = {}) {
    const created = await create({ name, size: bytes.length, checksum: await crc64(bytes), ...file });
    if (created.error) throw new Error(created.error.message);
    if (created.form) await requireOk(sendForm(created.form, bytes));
    else {
      await sendParts(created, bytes);
      const { status, body } = await request('POST', `/uploads/${created.id}/complete`, {});
      if (status !== 200) throw new Error(body.message);
    }
    return created;
  }

  const get = async (id) => (await request('GET', `/uploads/${id}`)).body;

  const outcome = (id, timeout) =>
    eventually(async () => {
      const upload = await get(id);
      if (['uploading', 'validating'].includes(upload.status))
        throw new Error(`${upload.name} is still ${upload.status}.`);
      return upload;
    }, timeout);

  async function download(id, { query = '', headers } = {}) {
    const { status, body } = await request('GET', `/uploads/${id}/download${query}`);
    if (status !== 200) throw new Error(body.message);
    const response = await fetch(body.url, { headers });
    return {
      status: response.status,
      headers: response.headers,
      bytes: Buffer.from(await response.arrayBuffer()),
    };
  }

  const upload = async (name, bytes, file) => outcome((await send(name, bytes, file)).id);

  return { request, create, sendParts, sendForDirectCompletion, send, get, outcome, upload, download };
}
