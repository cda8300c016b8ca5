import { RemovalPolicy } from 'aws-cdk-lib';
import { LogGroup, RetentionDays } from 'aws-cdk-lib/aws-logs';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import { BucketDeployment, CacheControl, Source } from 'aws-cdk-lib/aws-s3-deployment';
import type { Construct } from 'constructs';
import { builtFolder } from '../built-folder.ts';
import { explainExceptions } from '../nag.ts';

export function publishPage(scope: Construct, bucket: IBucket, apiUrl: string): void {
  const deployment = new BucketDeployment(scope, 'Files', {
    destinationBucket: bucket,
    sources: [Source.asset(builtFolder('site')), Source.jsonData('config.json', { apiUrl })],
    // File names carry no hash, so each load asks whether they changed. That also spares an invalidation.
    cacheControl: [CacheControl.noCache()],
    memoryLimit: 512,
    logGroup: new LogGroup(scope, 'FilesLogs', {
      retention: RetentionDays.ONE_MONTH,
      removalPolicy: RemovalPolicy.DESTROY,
    }),
  });

  const reason = "The CDK's own BucketDeployment handler, which runs only during a deployment.";
  const handler = deployment.handlerRole.node.scope;
  if (handler) explainExceptions(handler, { IAM4: reason, IAM5: reason, L1: reason });
}
