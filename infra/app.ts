import { App } from 'aws-cdk-lib';
import { AirlockStack } from './airlock-stack.ts';
import type { UploadPipelineProps } from './index.ts';

const app = new App();

/** A value is text when it comes from `--context`, and already parsed when it comes from cdk.json. */
function context<T>(name: string, fallback: T, example: string): T {
  const given: unknown = app.node.tryGetContext(name) ?? fallback;
  const value = typeof given === 'string' && typeof fallback !== 'string' ? parseJson(given) : given;
  if (typeof value !== typeof fallback || value === null || Array.isArray(value)) {
    throw new Error(`The context value "${name}" must be ${example}; got ${JSON.stringify(given)}.`);
  }
  return value as T;
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

new AirlockStack(app, context('stack', 'Airlock', 'a stack name'), {
  site: context('site', true, 'true or false'),
  forTests: context('tests', false, 'true or false'),
  props: {
    localStackEndpoint: app.node.tryGetContext('localstack'),
    ...context<UploadPipelineProps>('props', {}, 'a JSON object such as {"accept":["image/*"]}'),
  },
});
