import type { APIGatewayProxyEvent, APIGatewayProxyResult } from 'aws-lambda';
import { problem } from './problem.ts';

type ApiFunction = (event: APIGatewayProxyEvent) => Promise<APIGatewayProxyResult>;

const BUSY: APIGatewayProxyResult = {
  statusCode: 503,
  headers: {
    'content-type': 'application/problem+json',
    'retry-after': '1',
    'access-control-allow-origin': '*',
    'access-control-expose-headers': 'retry-after',
  },
  body: JSON.stringify(problem('unavailable', 'The pipeline is busy. Try again in a moment.')),
};

/**
 * On AWS each request has a function to itself. Here all share one core, so a crowd let in together would
 * time out together, and then try again together. They take turns instead, and one that waits long is sent away.
 */
export function throttled(
  invoke: ApiFunction,
  concurrency: number = 8,
  maxWaitMs: number = 5000,
): ApiFunction {
  const waiting = new Set<(isAdmitted: boolean) => void>();
  let running = 0;

  function turn(): Promise<boolean> {
    return new Promise((resolve) => {
      const settle = (isAdmitted: boolean): void => {
        waiting.delete(settle);
        clearTimeout(timer);
        resolve(isAdmitted);
      };
      const timer = setTimeout(settle, maxWaitMs, false).unref();
      waiting.add(settle);
    });
  }

  function leave(): void {
    const [next] = waiting;
    if (next) next(true);
    else running--;
  }

  return async (event) => {
    if (running < concurrency) running++;
    else if (!(await turn())) return BUSY;
    return invoke(event).finally(leave);
  };
}
