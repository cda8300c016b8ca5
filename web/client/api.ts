import { abortable, withController } from './abort.ts';
import { AirlockError, describe, isTransientStatus, TransientError } from './errors.ts';
import { type Caller, Retrier } from './retry.ts';
import type { ClientOptions } from './types.ts';

export interface ApiRequest extends Caller {
  /** Without it: POST if there is a body, else GET. */
  readonly method?: string;
  readonly body?: object;
  readonly headers?: Record<string, string>;
}

/** What has never answered is more likely a wrong address than an outage. */
export const FIRST_CONTACT_PATIENCE_SECONDS = 3;
const FIRST_CONTACT_TIMEOUT_SECONDS = 15;
/** The gateway itself gives up after 29. */
const TIMEOUT_SECONDS = 40;

export function uploadPath(id: string, rest = ''): string {
  return `uploads/${encodeURIComponent(id)}${rest}`;
}

/** Calls the API. Every call may be repeated, and none waits for a connection to the store. */
export class Api {
  readonly url: string;
  readonly retrier = new Retrier(FIRST_CONTACT_PATIENCE_SECONDS);
  readonly #tokenSource: ClientOptions['token'];
  readonly #patienceSeconds: number;
  #timeoutSeconds = FIRST_CONTACT_TIMEOUT_SECONDS;
  #token: Promise<string> | undefined;

  constructor(url: string, token: ClientOptions['token'], patienceSeconds: number) {
    this.url = url;
    this.#tokenSource = token;
    this.#patienceSeconds = patienceSeconds;
  }

  call<Answer>(path: string, request: ApiRequest): Promise<Answer> {
    return this.retrier.run(async () => {
      const token = this.#currentToken();
      try {
        return await this.#send<Answer>(path, request, token);
      } catch (error) {
        if ((error as AirlockError).status !== 401 || typeof this.#tokenSource === 'string') throw error;
        // Calls that were refused together share one new token.
        if (this.#token === token) this.#token = undefined;
        return this.#send<Answer>(path, request, this.#currentToken());
      }
    }, request);
  }

  #currentToken(): Promise<string> {
    const source = this.#tokenSource;
    this.#token ??= Promise.resolve().then(() => (typeof source === 'string' ? source : source()));
    return this.#token;
  }

  #send<Answer>(path: string, request: ApiRequest, token: Promise<string>): Promise<Answer> {
    const seconds = this.#timeoutSeconds;
    return withController(request.signal, (controller) => {
      const timer = setTimeout(
        () => controller.abort(new Error(`no answer in ${seconds} s`)),
        seconds * 1000,
      );
      return this.#exchange<Answer>(path, request, token, controller.signal).finally(() =>
        clearTimeout(timer),
      );
    });
  }

  async #exchange<Answer>(
    path: string,
    { method, body, headers }: ApiRequest,
    pendingToken: Promise<string>,
    signal: AbortSignal,
  ): Promise<Answer> {
    const token = await abortable(pendingToken, signal).catch((error) => {
      if (this.#token === pendingToken) this.#token = undefined;
      throw new TransientError('no-token', `Could not get a token: ${describe(error)}`);
    });
    if (typeof token !== 'string' || !/^[!-~]+\s*$/.test(token)) {
      this.#token = undefined;
      throw new AirlockError('no-token', 'The token must be ASCII text with no spaces.');
    }
    const [response, text] = await fetch(`${this.url}/v1/${path}`, {
      method: method ?? (body ? 'POST' : 'GET'),
      headers: {
        authorization: `Bearer ${token}`,
        ...(body && { 'content-type': 'application/json' }),
        ...headers,
      },
      body: JSON.stringify(body),
      signal,
    })
      .then(async (response) => [response, await response.text()] as const)
      .catch((error) => {
        throw new TransientError(
          'api-unreachable',
          `Could not reach the API at ${this.url}: ${describe(error)}`,
        );
      });
    return this.#read(response, text) as Answer;
  }

  #read({ ok, status, headers }: Response, text: string): unknown {
    const answer = status === 204 ? {} : parseObject(text);
    const isOurs = answer && (ok || answer.code);
    if (isOurs || status === 429 || status === 503) {
      this.retrier.giveUpSeconds = this.#patienceSeconds;
      this.#timeoutSeconds = TIMEOUT_SECONDS;
    }
    if (ok && answer) return answer;
    const said = answer?.message ? ` (${answer.message})` : '';
    const [code, message] = isOurs
      ? [`${answer.code}`, `${answer.message}`]
      : ['unexpected-answer', `${this.url} answered HTTP ${status}${said}, and is not an s3-airlock API.`];
    // A 200 that is not JSON may be a captive portal, which passes.
    throw ok || isTransientStatus(status)
      ? new TransientError(code, message, status, headers.get('retry-after'))
      : new AirlockError(code, message, status);
  }
}

export function parseObject(text: string): Record<string, unknown> | undefined {
  try {
    const value = JSON.parse(text);
    return (typeof value === 'object' && value) || undefined;
  } catch {
    return undefined;
  }
}
