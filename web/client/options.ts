import { defaultResumeStore } from './resume/states.ts';
import type { ClientOptions } from './types.ts';

/** Fills in the defaults, or throws an error that says what was given and what is allowed. */
export function settleOptions(options: ClientOptions): Required<ClientOptions> {
  const { token, connections = 12, patienceSeconds = 300, stallSeconds = 15 } = options;
  const demand = (name: keyof ClientOptions, isValid: unknown, allowed: string): void => {
    if (!isValid) throw new TypeError(`${name} must be ${allowed}, not ${JSON.stringify(options[name])}.`);
  };
  const url = absolute(options.url);
  demand('url', /^https?:\/\/[^?#@]+$/.test(url), 'the http or https address of the API');
  demand('token', typeof token === 'function' || (typeof token === 'string' && token), 'text or a function');
  demand('connections', Number.isInteger(connections) && connections > 0, 'a whole number above 0');
  demand('patienceSeconds', patienceSeconds >= 0, 'at least 0');
  demand('stallSeconds', stallSeconds > 0, 'above 0');
  const resumeStore = options.resumeStore ?? defaultResumeStore();
  return { url, token, connections, patienceSeconds, stallSeconds, resumeStore };
}

/** In a page, the API may be named by its path alone. */
function absolute(url: string): string {
  try {
    return new URL(url, url.startsWith('/') ? location.href : undefined).href.replace(/\/+$/, '');
  } catch {
    return '';
  }
}
