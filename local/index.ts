export { type Attachment, attach, ticketSecretOf } from './attach.ts';
export type { AwsCall } from './aws/exchange.ts';
export type { Inspector, Pipeline, PipelineOptions } from './options.ts';
export { startPipeline } from './pipeline.ts';
