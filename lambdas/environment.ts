import { Logger } from '@aws-lambda-powertools/logger';
import { Metrics, MetricUnit } from '@aws-lambda-powertools/metrics';
import { DEPLOYMENT_VARIABLE, type Deployment } from '../core/deployment.ts';
import { METRIC_NAMESPACE } from '../core/metrics.ts';
import type { ServiceOptions } from './services.ts';

/** Builds a function's services from what the construct put in its environment. */
export function fromEnvironment<Services>(
  serviceName: string,
  create: (deployment: Deployment, options: ServiceOptions) => Services,
): Services {
  const json = process.env[DEPLOYMENT_VARIABLE];
  if (!json) throw new Error(`${DEPLOYMENT_VARIABLE} is not set. Deploy this function with UploadPipeline.`);
  const deployment: Deployment = JSON.parse(json);
  const logger = new Logger({ serviceName });
  const metrics = new Metrics({ namespace: METRIC_NAMESPACE, singleMetric: true });
  // Drops the default `service` dimension, which the alarms do not name.
  metrics.clearDefaultDimensions();
  metrics.setDefaultDimensions({ pipeline: deployment.pipeline });

  return create(deployment, {
    log: {
      info: (message, fields = {}) => logger.info(message, fields),
      warn: (message, fields = {}) => logger.warn(message, fields),
      error: (message, fields = {}) => logger.error(message, fields),
    },
    metric: (name, value) =>
      metrics.addMetric(name, name === 'OldestUnjudgedAge' ? MetricUnit.Seconds : MetricUnit.Count, value),
  });
}
