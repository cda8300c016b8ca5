import { finished } from 'node:stream/promises';
import type { Handler } from '../../../local/http/listen.ts';

const EXPIRED = '<Error><Code>AccessDenied</Code><Message>Request has expired</Message></Error>';
const SIGNED_AT = /[?&]X-Amz-Date=(\d{4})(\d\d)(\d\dT\d\d)(\d\d)(\d\dZ)/;

/** Part URLs die sooner than they say, as they do with the credentials that signed them. */
export function withUrlLifetime(seconds: number, store: Handler): Handler {
  return async (request, response) => {
    const [, year, month, dayAndHour, minute, second] = SIGNED_AT.exec(request.url ?? '') ?? [];
    const age = Date.now() - Date.parse(`${year}-${month}-${dayAndHour}:${minute}:${second}`);
    if (!(request.method === 'PUT' && age > seconds * 1000)) return store(request, response);
    // The dearest way to refuse: the whole body is sent first.
    await finished(request.resume());
    response
      .writeHead(403, { 'content-type': 'application/xml', 'access-control-allow-origin': '*' })
      .end(EXPIRED);
  };
}
