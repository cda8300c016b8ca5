import type { APIGatewayProxyEvent, APIGatewayProxyResult } from 'aws-lambda';
import {
  createApiHandler,
  createSweeperHandler,
  createValidatorHandler,
  type Services,
} from '../lambdas/index.ts';
import { describeError, type Log } from '../lambdas/log.ts';
import type { Caller } from './aws/credentials.ts';
import { runWithTimeout } from './aws/invoke.ts';
import { mapEventSource } from './queue/event-source.ts';
import type { Queue } from './queue/queue.ts';

const VALIDATOR_TIMEOUT_SECONDS = 900;
const SWEEPER_TIMEOUT_SECONDS = 600;

/** The three real handlers, each run by what would run it on AWS. */
export interface Functions {
  api(event: APIGatewayProxyEvent): Promise<APIGatewayProxyResult>;
  sweep(): Promise<unknown>;
  /** Sweeps now, and then on a timer. */
  scheduleSweeps(intervalSeconds: number): void;
  idle(): Promise<void>;
  /** Starts nothing more. What is running may finish. */
  stop(): void;
  close(): void;
}

export function startFunctions(queue: Queue, servicesOf: (caller: Caller) => Services, log: Log): Functions {
  const services = {
    api: servicesOf('api'),
    validator: servicesOf('validator'),
    sweeper: servicesOf('sweeper'),
  };
  const validator = createValidatorHandler(services.validator);
  const sweeper = createSweeperHandler(services.sweeper);
  const report = (name: string) => (error: unknown) =>
    log.error(`The ${name} failed.`, { error: describeError(error) });

  const consumer = mapEventSource(
    queue,
    (event) => runWithTimeout(VALIDATOR_TIMEOUT_SECONDS, (context) => validator(event, context)),
    report('validator'),
  );

  let lastSweep: Promise<unknown> = Promise.resolve();
  let timer: NodeJS.Timeout | undefined;
  let stopped = false;
  function sweep(): Promise<unknown> {
    const run = lastSweep.then(() =>
      runWithTimeout(SWEEPER_TIMEOUT_SECONDS, (context) => sweeper({}, context)),
    );
    lastSweep = run.catch(report('sweeper'));
    return run;
  }

  return {
    api: createApiHandler(services.api),
    sweep,
    scheduleSweeps(intervalSeconds: number): void {
      const tick = (): void => {
        void sweep();
        void lastSweep.then(() => {
          if (!stopped) timer = setTimeout(tick, intervalSeconds * 1000).unref();
        });
      };
      tick();
    },
    async idle(): Promise<void> {
      await lastSweep;
      await consumer.idle();
    },
    stop(): void {
      stopped = true;
      clearTimeout(timer);
      consumer.stop();
    },
    close(): void {
      for (const each of Object.values(services)) each.close();
    },
  };
}
