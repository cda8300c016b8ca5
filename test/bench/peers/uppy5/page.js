import AwsS3 from '@uppy/aws-s3';
import Uppy from '@uppy/core';
import { call } from '../call.js';
import { runUppy } from '../run-uppy.js';

export function prepare({ options }) {
  const uppy = new Uppy().use(AwsS3, {
    ...options,
    getUploadParameters: async ({ name }) => ({
      method: 'PUT',
      ...(await call('/sign', { method: 'PUT', key: name })),
    }),
    createMultipartUpload: ({ name }) => call('/create', { key: name }),
    signPart: (_, { key, uploadId, partNumber }) =>
      call('/sign', { method: 'PUT', key, uploadId, partNumber }),
    listParts: (_, { key, uploadId }) => call('/list', { key, uploadId }),
    completeMultipartUpload: (_, { key, uploadId, parts }) => call('/complete', { key, uploadId, parts }),
    abortMultipartUpload: (_, { key, uploadId }) => call('/abort', { key, uploadId }),
  });
  return (files) => runUppy(uppy, files);
}
