import { Lazy, Stack, Tokenization } from 'aws-cdk-lib';
import type { Construct } from 'constructs';
import { DEPLOYMENT_VARIABLE, type Deployment } from '../../core/deployment.ts';
import type { Config } from './config.ts';
import type { Resources } from './resources.ts';

const LAMBDA_ENVIRONMENT_BYTES = 4096;
/** Allowed for each name, URL or ARN that is known only at deployment. A bucket's name is at most 63. */
const UNKNOWN_VALUE = 'x'.repeat(150);

/** What the functions and the `airlock` command are told about a pipeline. */
export class DeploymentDocument {
  /** Rendered at synth, so that a site made after the pipeline can still add its origin. */
  readonly json: string;
  private deployment: Deployment;

  constructor(scope: Construct, pipeline: string, config: Config, resources: Resources) {
    const { buckets, ticketSecret, inspectors } = resources;
    this.deployment = {
      pipeline,
      buckets: {
        records: buckets.records.bucketName,
        incoming: buckets.incoming.bucketName,
        clean: buckets.clean.bucketName,
        quarantine: buckets.quarantine.bucketName,
      },
      queueUrl: resources.queue.queueUrl,
      eventBus: config.eventBus?.eventBusArn ?? 'default',
      settings: config.givenSettings,
      // The partial ARN of a secret imported by name is ambiguous to Secrets Manager; the name is not.
      ticketSecret: ticketSecret && (ticketSecret.secretFullArn ?? ticketSecret.secretName),
      oidc: resources.oidc,
      inspectors: inspectors.length > 0 ? inspectors.map((inspector) => inspector.functionArn) : undefined,
      accelerate: config.transferAcceleration || undefined,
      publicS3Endpoints: config.localStackEndpoint ? [config.localStackEndpoint] : undefined,
    };
    this.json = Lazy.string({ produce: () => Stack.of(scope).toJsonString(this.deployment) });
    // Lambda would refuse an environment that is too large only halfway through a deployment.
    scope.node.addValidation({ validate: () => sizeProblems(this.deployment) });
  }

  allowOrigin(origin: string): void {
    const { settings } = this.deployment;
    const allowedOrigins = [...(settings.allowedOrigins ?? []), origin];
    this.deployment = { ...this.deployment, settings: { ...settings, allowedOrigins } };
  }
}

function sizeProblems(deployment: Deployment): string[] {
  // Lambda measures the variables as JSON, in which each quote of our own JSON takes two bytes.
  const environment = JSON.stringify({ [DEPLOYMENT_VARIABLE]: JSON.stringify(deployment) });
  const filledIn: string = Tokenization.reverseString(environment)
    .mapTokens({ mapToken: () => UNKNOWN_VALUE })
    .join({ join: (left, right) => `${left}${right}` });
  const bytes = Buffer.byteLength(filledIn);
  if (bytes <= LAMBDA_ENVIRONMENT_BYTES) return [];
  return [
    `The pipeline's settings take about ${bytes} bytes, and a Lambda function's environment holds ${LAMBDA_ENVIRONMENT_BYTES}. Shorten accept, customFormats, allowedOrigins or inspectors.`,
  ];
}

/** The deployed stack's name and the path from it, which no other pipeline in a region can share. */
export function defaultPipelineName(pipeline: Construct): string {
  let stack = Stack.of(pipeline);
  while (stack.nestedStackParent) stack = stack.nestedStackParent;
  const path = pipeline.node.scopes.slice(stack.node.scopes.length).map((scope) => scope.node.id);
  // CloudWatch takes only ASCII in a dimension.
  return [stack.stackName, ...path.map(encodeURIComponent)].join('/');
}
