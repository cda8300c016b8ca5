import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Readable, Writable } from 'node:stream';
import { findChromium, QUIET_FLAGS } from '../../support/browser.ts';

export interface DevTools extends AsyncDisposable {
  send<Result>(method: string, params?: object, sessionId?: string): Promise<Result>;
}

/**
 * A new Chromium with an empty profile, on a bare DevTools pipe.
 * Playwright turns on network inspection, which copies request bodies and slows some clients fourfold.
 */
export async function startChromium(): Promise<DevTools> {
  const profile = await mkdtemp(join(tmpdir(), 'airlock-bench-profile-'));
  const flags = [...QUIET_FLAGS, '--headless', '--remote-debugging-pipe', '--no-proxy-server'];
  if (process.getuid?.() === 0) flags.push('--no-sandbox');
  const child = spawn(findChromium(), [...flags, `--user-data-dir=${profile}`], {
    stdio: ['ignore', 'ignore', 'ignore', 'pipe', 'pipe'],
  });
  const commands = child.stdio[3] as Writable;
  const replies = child.stdio[4] as Readable;
  const exited = once(child, 'exit');
  // A broken pipe means that Chromium has gone, which `send` reports.
  for (const pipe of [commands, replies]) pipe.on('error', () => {});

  let unread = '';
  replies.setEncoding('utf8').on('data', (text: string) => {
    const messages = (unread + text).split('\0');
    unread = messages.pop() ?? '';
    for (const message of messages.map((json) => JSON.parse(json)))
      replies.emit(`reply ${message.id}`, message);
  });

  let lastId = 0;
  async function send<Result>(method: string, params = {}, sessionId?: string): Promise<Result> {
    const id = ++lastId;
    commands.write(`${JSON.stringify({ id, method, params, sessionId })}\0`);
    const reply = new Promise<{ result: Result; error?: { message: string } }>((resolve) => {
      replies.once(`reply ${id}`, resolve);
    });
    const outcome = await Promise.race([reply, exited.then(() => undefined)]);
    if (!outcome || outcome.error)
      throw new Error(`${method}: ${outcome?.error?.message ?? 'Chromium has exited.'}`);
    return outcome.result;
  }

  return {
    send,
    async [Symbol.asyncDispose]() {
      child.kill();
      await exited;
      await rm(profile, { recursive: true, force: true, maxRetries: 10 });
    },
  };
}
