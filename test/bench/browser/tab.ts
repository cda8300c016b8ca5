import { setTimeout as sleep } from 'node:timers/promises';
import type { DevTools } from './devtools.ts';

export interface Tab {
  evaluate<Value>(expression: string): Promise<Value>;
  chooseFiles(paths: readonly string[]): Promise<void>;
}

interface Evaluation {
  result: { value: unknown; objectId?: string };
  exceptionDetails?: { exception: { description: string } };
}

/** Enables no DevTools domain, so the page runs as it would unwatched. */
export async function openTab(devTools: DevTools, url: string): Promise<Tab> {
  const { targetId } = await devTools.send<{ targetId: string }>('Target.createTarget', {
    url: 'about:blank',
  });
  const { sessionId } = await devTools.send<{ sessionId: string }>('Target.attachToTarget', {
    targetId,
    flatten: true,
  });

  async function run(expression: string, returnByValue: boolean): Promise<Evaluation['result']> {
    const params = { expression, returnByValue, awaitPromise: true };
    const { result, exceptionDetails } = await devTools.send<Evaluation>(
      'Runtime.evaluate',
      params,
      sessionId,
    );
    if (exceptionDetails) throw new Error(exceptionDetails.exception.description);
    return result;
  }

  const tab: Tab = {
    evaluate: async <Value>(expression: string) => (await run(expression, true)).value as Value,
    async chooseFiles(files) {
      const { objectId } = await run('document.querySelector("input")', false);
      await devTools.send('DOM.setFileInputFiles', { files, objectId }, sessionId);
    },
  };

  const { errorText } = await devTools.send<{ errorText?: string }>('Page.navigate', { url }, sessionId);
  if (errorText) throw new Error(`The page did not load: ${errorText}`);
  while (!(await tab.evaluate('location.host !== "" && document.readyState === "complete"'))) await sleep(20);
  return tab;
}
