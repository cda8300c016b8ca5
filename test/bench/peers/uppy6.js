import AwsS3 from '@uppy/aws-s3';
import Uppy from '@uppy/core';
import { call } from './call.js';
import { runUppy } from './run-uppy.js';

export function prepare() {
  const uppy = new Uppy().use(AwsS3, { signRequest: (request) => call('/sign', request) });
  return (files) => runUppy(uppy, files);
}
