import { join } from 'node:path';
import type { UploadEvent } from '../core/events.ts';
import { printable } from '../core/text.ts';
import { describeError, type Log } from '../lambdas/log.ts';
import { errorCode } from './folder/files.ts';
import { type Consumer, consume } from './queue/consumer.ts';
import { type Delivery, Queue } from './queue/queue.ts';

/** EventBridge also waits five seconds for an answer, and also gives up after a day. */
const TIMEOUT_MS = 5000;
const MAX_AGE_MS = 24 * 3600_000;
const MAX_PAUSE_SECONDS = 60;

export interface Webhook extends Consumer {
  /** The event is on disk when this returns, and stays there until the receiver has taken it. */
  post(event: UploadEvent): void;
}

export function checkWebhook(text: string): void {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !['http:', 'https:'].includes(url.protocol)) {
    throw new Error(`The webhook must be an http or https URL; got ${printable(text)}.`);
  }
  if (url.username || url.password) throw new Error('The webhook URL must not hold a user name or password.');
}

export function startWebhook(url: string, dataDir: string, log: Log): Webhook {
  const outbox = new Queue({
    name: 'webhook',
    visibilitySeconds: 60,
    folder: join(dataDir, 'queues', 'webhook'),
  });
  const stopping = new AbortController();

  async function attempt(body: string): Promise<string | undefined> {
    const request = new AbortController();
    const abort = (): void => request.abort(new Error('no answer'));
    const timer = setTimeout(abort, TIMEOUT_MS);
    stopping.signal.addEventListener('abort', abort);
    try {
      const headers = { 'content-type': 'application/json' };
      const response = await fetch(url, {
        method: 'POST',
        headers,
        body,
        redirect: 'manual',
        signal: request.signal,
      });
      await response.body?.cancel();
      return response.ok ? undefined : `status ${response.status}`;
    } catch (error) {
      return errorCode((error as Error).cause) ?? describeError((error as Error).cause ?? error);
    } finally {
      clearTimeout(timer);
      stopping.signal.removeEventListener('abort', abort);
    }
  }

  async function handle([delivery]: readonly Delivery[]): Promise<Delivery[]> {
    if (!delivery) return [];
    const failure = await attempt(delivery.body);
    if (failure === undefined) return [delivery];
    if (stopping.signal.aborted) return [];
    if (Date.now() - delivery.sentAt > MAX_AGE_MS) {
      log.error('The webhook has not taken an event for a day, so the event is dropped.', { failure });
      return [delivery];
    }
    if (delivery.receives === 1)
      log.warn('The webhook did not take an event. It will be sent again.', { failure });
    outbox.changeVisibility(
      delivery.receiptHandle,
      Math.min(2 ** (delivery.receives - 1), MAX_PAUSE_SECONDS),
    );
    return [];
  }

  const onError = (error: unknown): void => log.error('The webhook failed.', { error: describeError(error) });
  const consumer = consume(outbox, { batchSize: 1, concurrency: 8, handle, onError });
  return {
    post: (event) => void outbox.send(JSON.stringify(event)),
    idle: consumer.idle,
    stop(): void {
      consumer.stop();
      outbox.close();
      stopping.abort();
    },
  };
}
