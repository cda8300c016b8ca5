import { Stack } from 'aws-cdk-lib';
import type { Construct } from 'constructs';
import { allowOrigins, type PipelineBuckets } from './buckets.ts';
import type { Config } from './config.ts';
import type { DeploymentDocument } from './deployment-document.ts';

interface Internals {
  readonly config: Config;
  readonly buckets: PipelineBuckets;
  readonly deployment: DeploymentDocument;
  readonly apiOrigin: string;
}

/** What a site needs of its pipeline. */
export interface SiteLink {
  readonly apiOrigin: string;
  /** Uploads are spread over two host names; downloads use the first. */
  readonly uploadOrigins: readonly string[];
  readonly downloadOrigins: readonly string[];
  readonly allowsAnyOrigin: boolean;
  /** S3's rule may have to be wider than the API's. */
  allow(origins: { api: string; s3: string }): void;
}

// Kept beside the pipeline, not on it, so that none of this becomes public API.
const pipelines = new WeakMap<Construct, Internals>();

export function offerToSites(pipeline: Construct, internals: Internals): void {
  pipelines.set(pipeline, internals);
}

export function linkTo(pipeline: Construct): SiteLink {
  const internals = pipelines.get(pipeline);
  if (!internals) throw new Error('pipeline must be an UploadPipeline.');
  const { config, buckets, deployment, apiOrigin } = internals;
  const { region, urlSuffix } = Stack.of(pipeline);

  const originsOf = (bucket: string): string[] => {
    if (config.localStackEndpoint) return [config.localStackEndpoint];
    const hosts = config.transferAcceleration
      ? ['s3-accelerate', 's3-accelerate.dualstack']
      : [`s3.${region}`, `s3.dualstack.${region}`];
    return hosts.map((host) => `https://${bucket}.${host}.${urlSuffix}`);
  };

  return {
    apiOrigin,
    uploadOrigins: originsOf(buckets.incoming.bucketName),
    downloadOrigins: originsOf(buckets.clean.bucketName).slice(0, 1),
    allowsAnyOrigin: config.settings.allowedOrigins.includes('*'),
    allow({ api, s3 }): void {
      deployment.allowOrigin(api);
      allowOrigins(buckets, [s3]);
    },
  };
}
