/**
 * Has a browser open `count` connections, which it keeps for the requests that follow. `<link rel=preconnect>`
 * opens only one to a host. The preflight of an aborted request still goes out, as long as its URL is new.
 * If the abort comes too late, so does an empty PUT, which the store refuses as unsigned.
 */
export function connectAhead(urls: readonly string[], count: number): void {
  for (let index = 0; index < count; index++) {
    const xhr = new XMLHttpRequest();
    xhr.open('PUT', `${urls[index % urls.length]}${Math.random()}`);
    xhr.send();
    xhr.abort();
  }
}
