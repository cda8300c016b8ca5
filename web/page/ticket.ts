const KEY = 's3-airlock:v1:ticket';

/** The ticket in `#ticket=…`, moved out of the address bar and into this tab's storage; else the one there. */
export function takeTicket(): string | undefined {
  const ticket = new URLSearchParams(location.hash.slice(1)).get('ticket');
  if (ticket !== null) history.replaceState(null, '', location.pathname + location.search);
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
