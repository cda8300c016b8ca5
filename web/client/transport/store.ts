import { KiB } from '../../../core/sizes.ts';
import { withController } from '../abort.ts';
import { inBrowser } from '../environment.ts';
import { AirlockError, describe, hasCode, isTransientStatus, TransientError } from '../errors.ts';
import { transport } from '../platform.ts';
import { Gate } from '../queue/gate.ts';
import { type Caller, Retrier } from '../retry.ts';
import { type Content, checkReadable } from '../sources/content.ts';
import type { ClientOptions } from '../types.ts';
import { connectAhead } from './connect-ahead.ts';
import { Hosts } from './hosts.ts';
import { StallDetector } from './stall.ts';
import type { StoreRequest, StoreResponse } from './transport.ts';

export interface Target {
  readonly url: string;
  readonly altUrl?: string;
  readonly fields?: Record<string, string>;
  /** Makes the next `target()` sign again. */
  expire(): void;
}

export interface Delivery extends Caller {
  readonly content: Content;
  target(): Promise<Target>;
  onProgress(sent: number): void;
}

/** A browser's own limit. A seventh request would wait inside it, and look stalled. */
const CONNECTIONS_PER_HOST = 6;
/**
 * But a request this small is over so soon that two may share a connection. The browser then starts
 * the second the moment the first is answered, without waiting for this thread.
 */
const MAX_SHARING_SIZE = 64 * KiB;
/** A refusal is final once a new signature and the other hostname have had their chance. */
const MAX_REFUSALS = 3;

/** The one pool of connections to the store. */
export class Store {
  readonly maxConnections: number;
  readonly retrier: Retrier;
  /** Its address on each hostname, once a policy has told of them. */
  urls: readonly string[] = [];
  readonly #slots: Gate;
  readonly #hosts: Hosts;
  readonly #stalls: StallDetector;

  constructor({ connections, patienceSeconds, stallSeconds }: Required<ClientOptions>) {
    this.maxConnections = connections;
    this.retrier = new Retrier(patienceSeconds);
    this.#slots = new Gate(connections);
    this.#hosts = new Hosts(Math.max(CONNECTIONS_PER_HOST, connections / 2));
    this.#stalls = new StallDetector(stallSeconds);
  }

  get hasQueue(): boolean {
    return this.#slots.hasQueue;
  }

  /** Connects for `requests` that follow `earlier` ones, while the API is still signing them. */
  expect(earlier: number, requests: number): void {
    const { urls } = this;
    const end = Math.min(earlier + requests, this.maxConnections, urls.length * CONNECTIONS_PER_HOST);
    if (inBrowser) connectAhead(urls, earlier, end);
  }

  /** A delivery keeps its slot between attempts, so that an outage is not met with the whole queue. */
  deliver(delivery: Delivery): Promise<StoreResponse> {
    const { content, signal, onProgress } = delivery;
    // With fewer connections than its own limit, the browser would open another instead.
    const shares =
      inBrowser && this.maxConnections >= 2 * CONNECTIONS_PER_HOST && content.size <= MAX_SHARING_SIZE;
    const weight = shares ? 0.5 : 1;
    let stalls = 0;
    let refusals = 0;
    const attempt = async (failures: number): Promise<StoreResponse> => {
      const { url, altUrl, fields, expire } = await delivery.target();
      const connection = await this.#hosts.connect(altUrl ? [url, altUrl] : [url], signal, weight);
      try {
        const response = await this.#send(
          { url: connection.url, fields, content, onProgress },
          stalls,
          signal,
        );
        check(response);
        connection.free(true);
        return response;
      } catch (error) {
        const isHostsFault =
          error instanceof TransientError && error.code !== 'url-expired' && !signal?.aborted;
        connection.free(isHostsFault ? false : undefined);
        if (hasCode(error, 'stalled')) stalls++;
        // A store that refuses a URL may hang up mid-body, and then its answer is never seen.
        if (hasCode(error, 'url-expired', 'store-refused') || failures % 4 === 2) expire();
        if (hasCode(error, 'store-refused') && ++refusals === MAX_REFUSALS) {
          throw new AirlockError(error.code, error.message, error.status);
        }
        onProgress(0);
        throw error;
      }
    };
    return this.#slots.run(() => this.retrier.run(attempt, delivery), signal, weight);
  }

  #send(request: Omit<StoreRequest, 'signal'>, stalls: number, parent?: AbortSignal): Promise<StoreResponse> {
    return withController(parent, async (controller) => {
      const { host } = new URL(request.url);
      const watch = this.#stalls.watch(stalls, (seconds) =>
        controller.abort(new TransientError('stalled', `Nothing moved to ${host} for ${seconds} s.`)),
      );
      const onProgress = (sent: number): void => {
        if (controller.signal.aborted) return;
        watch.onProgress(sent);
        request.onProgress(sent);
      };
      let response: StoreResponse | undefined;
      try {
        // The part shows as being sent from now, not from the first progress event.
        request.onProgress(1);
        response = await transport({ ...request, signal: controller.signal, onProgress });
        return response;
      } catch (error) {
        controller.signal.throwIfAborted();
        if (error instanceof AirlockError) throw error;
        // A browser reports a file that has changed on disk as a network error.
        await checkReadable(request.content);
        throw new TransientError(
          'store-unreachable',
          `Could not reach the store at ${host}: ${describe(error)}`,
        );
      } finally {
        watch.finish(!!response && response.status < 300);
      }
    });
  }
}

function check({ status, text, retryAfter }: StoreResponse): void {
  if (status < 300) return;
  const [code, said] = ['Code', 'Message'].map((tag) => text.match(`<${tag}>([^<]*)`)?.[1]);
  const message = `The store answered HTTP ${status}${code ? ` ${code}: ${said}` : '.'}`;
  if (status === 507) throw new AirlockError('store-full', `The store is out of space. ${message}`, status);
  if (code === 'NoSuchUpload') throw new AirlockError('not-uploading', message, status);
  if (/expired/i.test(message)) throw new TransientError('url-expired', message, status);
  const mayPass = isTransientStatus(status) || code === 'RequestTimeout' || code === 'IncompleteBody';
  throw new TransientError(mayPass ? 'store-unavailable' : 'store-refused', message, status, retryAfter);
}
