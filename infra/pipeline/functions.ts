import { Duration, RemovalPolicy } from 'aws-cdk-lib';
import { Rule, Schedule } from 'aws-cdk-lib/aws-events';
import { LambdaFunction as FunctionTarget } from 'aws-cdk-lib/aws-events-targets';
import { Role, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import {
  Architecture,
  Code,
  type IFunction,
  Function as LambdaFunction,
  RecursiveLoop,
  Runtime,
} from 'aws-cdk-lib/aws-lambda';
import { SqsEventSource } from 'aws-cdk-lib/aws-lambda-event-sources';
import { LogGroup } from 'aws-cdk-lib/aws-logs';
import { Construct } from 'constructs';
import { DEPLOYMENT_VARIABLE } from '../../core/deployment.ts';
import { builtFolder } from '../built-folder.ts';
import { explainExceptions } from '../nag.ts';
import type { Config } from './config.ts';
import { grantNeeds, sealAirlock } from './permissions.ts';
import { VALIDATOR_TIMEOUT } from './queue.ts';
import type { Resources } from './resources.ts';

const HANDLERS = {
  // Lambda gives CPU in proportion to memory, and signing a window of part URLs is all CPU.
  api: { id: 'ApiHandler', timeout: Duration.seconds(29), memorySize: 1024 },
  // It carries on a long copy by writing to its own queue, which Lambda would stop as a loop.
  validator: {
    id: 'Validator',
    timeout: VALIDATOR_TIMEOUT,
    memorySize: 1024,
    recursiveLoop: RecursiveLoop.ALLOW,
  },
  // A whole CPU: after a bulk upload it reads every record once, and the SDK's work is what limits it.
  sweeper: { id: 'Sweeper', timeout: Duration.minutes(10), memorySize: 1769 },
};

type HandlerName = keyof typeof HANDLERS;

export function createFunctions(
  scope: Construct,
  config: Config,
  resources: Resources,
  deploymentJson: string,
): Record<HandlerName, IFunction> {
  const create = (name: HandlerName): Handler => {
    const handler = createHandler(scope, name, config, deploymentJson);
    grantNeeds(handler.role, name, resources);
    return handler;
  };
  const api = create('api');
  const validator = create('validator');
  const sweeper = create('sweeper');

  sealAirlock(resources.buckets, validator.role);
  // No batching window, since a person is waiting for each verdict. The cap is on the event source,
  // because a new account has too little concurrency to reserve any.
  validator.lambda.addEventSource(
    new SqsEventSource(resources.queue, {
      batchSize: 10,
      reportBatchItemFailures: true,
      maxConcurrency: config.validatorConcurrency,
    }),
  );
  new Rule(scope, 'SweepSchedule', {
    schedule: Schedule.rate(config.sweepInterval),
    targets: [new FunctionTarget(sweeper.lambda)],
  });
  return { api: api.lambda, validator: validator.lambda, sweeper: sweeper.lambda };
}

interface Handler {
  readonly role: Role;
  readonly lambda: LambdaFunction;
}

/** One prebuilt function, with a role that starts out able only to write its own log. */
function createHandler(
  parent: Construct,
  name: HandlerName,
  config: Config,
  deploymentJson: string,
): Handler {
  const { id, ...options } = HANDLERS[name];
  const scope = new Construct(parent, id);
  const role = new Role(scope, 'Role', { assumedBy: new ServicePrincipal('lambda.amazonaws.com') });
  const logGroup = new LogGroup(scope, 'Logs', {
    retention: config.logRetention,
    removalPolicy: RemovalPolicy.DESTROY,
  });
  logGroup.grantWrite(role);

  const lambda = new LambdaFunction(scope, 'Function', {
    description: `s3-airlock ${name}`,
    code: Code.fromAsset(builtFolder('handlers', name)),
    handler: 'index.handler',
    runtime: Runtime.NODEJS_24_X,
    architecture: Architecture.ARM_64,
    environment: { [DEPLOYMENT_VARIABLE]: deploymentJson },
    role,
    logGroup,
    ...options,
  });
  explainExceptions(scope, {
    IAM5: 'Keys are made at run time, so a statement covers all the objects of one bucket. No action is a wildcard.',
    L1: 'The runtime is pinned to the long-term Node release that the handlers are built for.',
  });
  return { role, lambda };
}
