const KEY = 's3-airlock:v1:ticket';

/** The ticket in `#ticket=…`, moved out of the address bar and into this tab's storage; else the one there. */
export function takeTicket(): string | undefined {
  // Not decoded: a ticket needs no escapes, and a mangled one should reach the API and be called invalid.
  const ticket = /[#&]ticket=([^&]*)/.exec(location.hash)?.[1];
  if (ticket !== undefined) history.replaceState(null, '', location.pathname + location.search);
  if (!ticket) return withStorage((storage) => storage.getItem(KEY)) ?? undefined;
  withStorage((storage) => storage.setItem(KEY, ticket));
  return ticket;
}

export function forgetTicket(): void {
  withStorage((storage) => storage.removeItem(KEY));
}

/** Where storage is blocked, the ticket lasts until the next reload. */
function withStorage<Result>(use: (storage: Storage) => Result): Result | undefined {
  try {
    return use(sessionStorage);
  } catch {
    return undefined;
  }
}
