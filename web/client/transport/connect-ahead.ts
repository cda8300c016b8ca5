/**
 * Has a browser open `count` connections, which it keeps for the requests that follow. `<link rel=preconnect>`
 * opens only one to a host. An aborted request sends no more than its preflight, and a URL that
 * is new cannot have that cached.
 */
export function connectAhead(urls: readonly string[], count: number): void {
  for (let index = 0; index < count; index++) {
    const xhr = new XMLHttpRequest();
    xhr.open('PUT', `${urls[index % urls.length]}${Math.random()}`);
    xhr.send();
    xhr.abort();
  }
}
