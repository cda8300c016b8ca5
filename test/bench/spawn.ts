import { fork } from 'node:child_process';
import { once } from 'node:events';

export interface Child extends AsyncDisposable {
  readonly pid: number;
  call<Result>(method: string, ...args: unknown[]): Promise<Result>;
}

/** Runs a module in a process of its own, and calls its exports there. */
export async function spawnModule(module: URL, env: Record<string, string> = {}): Promise<Child> {
  const child = fork(new URL('./child.js', import.meta.url), [module.href], {
    execArgv: module.pathname.endsWith('.ts') ? ['--import', import.meta.resolve('tsx')] : [],
    env: { ...process.env, ...env },
    stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
  });
  const exited = once(child, 'exit');
  const pending = new Map<number, (reply: { result?: unknown; error?: string }) => void>();
  const ended = { error: `The process that ran ${module.pathname} has ended.` };
  child.on('message', (reply: { id: number }) => pending.get(reply.id)?.(reply));
  child.on('exit', () => {
    for (const settle of pending.values()) settle(ended);
  });

  function replyTo<Result>(id: number): Promise<Result> {
    return new Promise((resolve, reject) => {
      pending.set(id, ({ result, error }) => {
        pending.delete(id);
        if (error) reject(new Error(error));
        else resolve(result as Result);
      });
    });
  }

  let lastId = 0;
  await replyTo(0);
  return {
    pid: child.pid as number,
    call(method, ...args) {
      const id = ++lastId;
      child.send({ id, method, args }, (error) => error && pending.get(id)?.(ended));
      return replyTo(id);
    },
    async [Symbol.asyncDispose]() {
      child.kill();
      await exited;
    },
  };
}
