export type { CustomFormat } from '../core/formats/index.ts';
export type { OnUploadOptions, UploadPipelineProps } from './pipeline/props.ts';
export { UploadPipeline } from './pipeline/upload-pipeline.ts';
export { UploadSite, type UploadSiteProps } from './site/upload-site.ts';
