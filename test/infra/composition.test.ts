import { App, NestedStack, Stack, Stage } from 'aws-cdk-lib';
import { EventBus } from 'aws-cdk-lib/aws-events';
import { LambdaFunction } from 'aws-cdk-lib/aws-events-targets';
import { Key } from 'aws-cdk-lib/aws-kms';
import { describe, expect, it } from 'vitest';
import { UploadPipeline, UploadSite } from '../../infra/index.ts';
import { deployed, pipelineIn, someFunction } from './synth.ts';

describe('events', () => {
  it('go to the rules of their own pipeline, when two share a stack and a bus', () => {
    const { stack, pipeline } = pipelineIn();
    const target = new LambdaFunction(someFunction(stack, 'Listener'));
    pipeline.onAccepted('Good', { target });
    pipeline.onExpired('Gone', { target });
    new UploadPipeline(stack, 'Avatars').onQuarantined('Bad', { target });

    const { named, deployment } = deployed(stack);
    const pattern = (type: string, pipelineName: string) => ({
      source: ['s3-airlock'],
      'detail-type': [type],
      detail: { version: [1], pipeline: [pipelineName] },
    });
    expect(named('uploadsgood').EventPattern).toEqual(pattern('Upload Accepted', 'Shop/Uploads'));
    expect(named('uploadsgone').EventPattern).toEqual(pattern('Upload Expired', 'Shop/Uploads'));
    expect(named('avatarsbad').EventPattern).toEqual(pattern('Upload Quarantined', 'Shop/Avatars'));
    expect(named('avatarsbad').Targets).toMatchObject([{ Arn: 'arn:listener' }]);
    expect(deployment('avatarsvalidatorfunction').pipeline).toBe('Shop/Avatars');
  });

  it('can be narrowed further, and are awaited on the bus where they are published', () => {
    const { stack, pipeline } = pipelineIn((scope) => ({ eventBus: new EventBus(scope, 'Bus') }));
    pipeline.onAccepted('Sheets', { eventPattern: { detail: { format: ['csv'] } } });

    const { named, deployment } = deployed(stack);
    expect(named('uploadssheets')).toMatchObject({
      EventBusName: 'bus',
      EventPattern: { detail: { format: ['csv'], pipeline: ['Shop/Uploads'] } },
    });
    expect(deployment().eventBus).toBe('arn:bus');
  });
});

it('has a metric for each verdict', () => {
  const { pipeline } = pipelineIn();
  const metrics = [pipeline.metricAccepted(), pipeline.metricQuarantined(), pipeline.metricExpired()];
  expect(metrics).toMatchObject(
    ['Accepted', 'Quarantined', 'Expired'].map((metricName) => ({
      namespace: 's3-airlock',
      metricName,
      statistic: 'Sum',
      dimensions: { pipeline: 'Shop/Uploads' },
    })),
  );
});

describe('in a larger app', () => {
  it('takes its key from one stack and serves a consumer and a site in others, with no cycle', () => {
    const app = new App();
    const [keys, uploads, consumer, web] = ['Keys', 'Shop', 'Consumer', 'Web'].map(
      (id) => new Stack(app, id),
    );
    const { pipeline } = pipelineIn({ encryptionKey: new Key(keys, 'Key') }, uploads);
    const reader = someFunction(consumer, 'Reader');
    pipeline.grantRead(reader);
    pipeline.grantIssueTickets(reader);
    pipeline.onAccepted('Accepted', { scope: consumer, target: new LambdaFunction(reader) });
    new UploadSite(web, 'Site', { pipeline });

    app.synth();
    const waitsFor = (stack: Stack) => stack.dependencies.map(({ stackName }) => stackName).sort();
    expect([keys, uploads, consumer, web].map(waitsFor)).toEqual([[], ['Keys'], ['Keys', 'Shop'], ['Shop']]);
  });

  it('has a name of its own in each stage, and inside a nested stack', () => {
    const app = new App();
    const names = ['Test', 'Live'].map((stageName) => {
      const nested = new NestedStack(new Stack(new Stage(app, stageName), 'Shop'), 'Médias');
      const { pipeline } = pipelineIn({}, nested);
      new UploadSite(nested, 'Site', { pipeline });
      return deployed(nested).deployment().pipeline;
    });
    expect(names).toEqual(['Test-Shop/M%C3%A9dias/Uploads', 'Live-Shop/M%C3%A9dias/Uploads']);
  });
});

it('keeps the ids of its buckets, secret and API, since a new id would replace them', () => {
  const { pipeline } = pipelineIn();
  const ids = ['Records', 'Incoming', 'Clean', 'Quarantine', 'TicketSecret', 'Api'];
  const types = ids.map((id) => pipeline.node.findChild(id).node.defaultChild.cfnResourceType);
  expect(types).toEqual([
    ...Array(4).fill('AWS::S3::Bucket'),
    'AWS::SecretsManager::Secret',
    'AWS::ApiGateway::RestApi',
  ]);
});
