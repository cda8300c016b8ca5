/**
 * Has a browser open its connections numbered `from` up to `to`, which it keeps for the requests that follow.
 * `<link rel=preconnect>` opens only one to a host. The preflight of an aborted request still goes out, as long as
 * its URL is new. If the abort comes too late, so does an empty PUT, which the store refuses as unsigned.
 */
export function connectAhead(urls: readonly string[], from: number, to: number): void {
  for (let index = from; index < to; index++) {
    const xhr = new XMLHttpRequest();
    xhr.open('PUT', `${urls[index % urls.length]}${Math.random()}`);
    xhr.send();
    xhr.abort();
  }
}
