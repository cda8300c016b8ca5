import { fileURLToPath } from 'node:url';
import { CfnOutput, Duration, Size, Stack } from 'aws-cdk-lib';
import { LambdaFunction } from 'aws-cdk-lib/aws-events-targets';
import { Runtime } from 'aws-cdk-lib/aws-lambda';
import { NodejsFunction } from 'aws-cdk-lib/aws-lambda-nodejs';
import { Bucket } from 'aws-cdk-lib/aws-s3';
import { Queue } from 'aws-cdk-lib/aws-sqs';
import type { Construct } from 'constructs';
import { UploadPipeline } from 's3-airlock/cdk';

/** Takes CSV spreadsheets, and totals each one after it is accepted, while the uploader moves on. */
export class SpreadsheetStack extends Stack {
  constructor(scope: Construct, id: string, localStackEndpoint?: string) {
    super(scope, id);
    const uploads = new UploadPipeline(this, 'Uploads', {
      accept: ['.csv'],
      maxFileSize: Size.mebibytes(500),
      localStackEndpoint,
    });

    const summaries = new Bucket(this, 'Summaries', { enforceSSL: true });
    const summarize = new NodejsFunction(this, 'Summarize', {
      entry: fileURLToPath(new URL('./summarize.ts', import.meta.url)),
      runtime: Runtime.NODEJS_24_X,
      timeout: Duration.minutes(10),
      memorySize: 1024,
      environment: { SUMMARIES_BUCKET: summaries.bucketName },
      deadLetterQueue: new Queue(this, 'Unsummarized', { enforceSSL: true }),
      bundling: { bundleAwsSDK: true },
    });
    uploads.grantRead(summarize);
    summaries.grantPut(summarize);
    uploads.onAccepted('SummarizeAccepted', { target: new LambdaFunction(summarize) });

    new CfnOutput(this, 'SummariesBucket', { value: summaries.bucketName });
  }
}
