import { Stack } from 'aws-cdk-lib';
import type { IKey } from 'aws-cdk-lib/aws-kms';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import type { Construct } from 'constructs';
import { type Auth, createAuth } from './auth.ts';
import { createBuckets, type PipelineBuckets } from './buckets.ts';
import type { Config } from './config.ts';
import { createQueues, type Queues, queueNewObjects } from './queue.ts';

/** All that the functions work on. */
export interface Resources extends Auth, Queues {
  readonly buckets: PipelineBuckets;
  readonly eventBusArn: string;
  readonly inspectors: readonly IFunction[];
  readonly encryptionKey?: IKey;
}

export function createResources(scope: Construct, config: Config): Resources {
  const { eventBus, inspectors, encryptionKey } = config;
  const buckets = createBuckets(scope, config);
  const queues = createQueues(scope);
  queueNewObjects(buckets.incoming, queues.queue);
  const eventBusArn =
    eventBus?.eventBusArn ??
    Stack.of(scope).formatArn({ service: 'events', resource: 'event-bus', resourceName: 'default' });
  return { ...createAuth(scope, config), ...queues, buckets, eventBusArn, inspectors, encryptionKey };
}
