import { ignore } from '../abort.ts';
import { inBrowser } from '../environment.ts';
import { CONNECTIONS_PER_HOST } from './hosts.ts';

/** Has a browser open its connections to the store numbered `from` up to `to`, for the requests that follow. */
export function connectAhead(urls: readonly string[], from: number, to: number): void {
  if (!inBrowser) return;
  const canStreamRequests = 'duplex' in Request.prototype;
  for (let index = from; index < Math.min(to, urls.length * CONNECTIONS_PER_HOST); index++) {
    // This is the very URL that forms go to, so they find their preflight's answer in the browser's cache.
    const url = (urls[index % urls.length] as string).replace(/\/$/, '');
    if (canStreamRequests) sendPreflight(url);
    else if (index < urls.length) preconnect(url);
  }
}

/**
 * Sends a CORS preflight and nothing else; S3 answers it with 200. The Fetch standard requires a preflight for a
 * streamed body, and forbids sending one over HTTP/1.1, which is all that S3 speaks. So the POST itself cannot
 * leave the browser, and the abort only keeps that refusal out of the console.
 */
function sendPreflight(url: string): void {
  const controller = new AbortController();
  const streamedPost = { method: 'POST', body: new ReadableStream(), duplex: 'half' };
  // With a cached answer no preflight would be sent, and the refusal could come before the abort.
  fetch(url, { ...streamedPost, cache: 'reload', signal: controller.signal }).catch(ignore);
  controller.abort();
}

/** This opens only one connection to a host. */
function preconnect(href: string): void {
  if (typeof document === 'undefined') return;
  const link = Object.assign(document.createElement('link'), {
    rel: 'preconnect',
    href,
    crossOrigin: 'anonymous',
  });
  document.head.append(link);
  setTimeout(() => link.remove(), 10_000);
}
