import { json } from 'node:stream/consumers';
import {
  AbortMultipartUploadCommand,
  CompleteMultipartUploadCommand,
  CreateMultipartUploadCommand,
  ListPartsCommand,
  PutObjectCommand,
  S3,
  UploadPartCommand,
} from '@aws-sdk/client-s3';
import { getSignedUrl } from '@aws-sdk/s3-request-presigner';
import { S3Store } from '@tus/s3-store';
import { Server } from '@tus/server';

const COMMANDS = {
  object: { PUT: PutObjectCommand, POST: CreateMultipartUploadCommand },
  upload: {
    PUT: UploadPartCommand,
    GET: ListPartsCommand,
    POST: CompleteMultipartUploadCommand,
    DELETE: AbortMultipartUploadCommand,
  },
};

/** The least that the peers need: it signs whatever it is asked to, and checks and records nothing. */
export function createBackend({ s3: config, publicEndpoint, bucket }) {
  const s3 = new S3(config);
  const signer = new S3({ ...config, endpoint: publicEndpoint, requestChecksumCalculation: 'WHEN_REQUIRED' });
  const tus = new Server({ path: '/tus', datastore: new S3Store({ s3ClientConfig: { ...config, bucket } }) });

  const routes = {
    async '/sign'(input, { method, partNumber }) {
      const Command = COMMANDS[input.UploadId ? 'upload' : 'object'][method];
      return { url: await getSignedUrl(signer, new Command({ ...input, PartNumber: partNumber })) };
    },
    '/create': async (input) => ({
      key: input.Key,
      uploadId: (await s3.createMultipartUpload(input)).UploadId,
    }),
    '/list': async (input) => (await s3.listParts(input)).Parts ?? [],
    '/abort': (input) => s3.abortMultipartUpload(input),
    async '/complete'(input, { parts }) {
      const Parts = parts.map(({ PartNumber, ETag }) => ({ PartNumber, ETag }));
      return {
        location: (await s3.completeMultipartUpload({ ...input, MultipartUpload: { Parts } })).Location,
      };
    },
  };

  return async (request, response) => {
    if (request.url.startsWith('/tus')) return tus.handle(request, response);
    try {
      const body = await json(request);
      const answer = await routes[request.url](
        { Bucket: bucket, Key: body.key, UploadId: body.uploadId },
        body,
      );
      response.end(JSON.stringify(answer));
    } catch (error) {
      response.writeHead(500).end(String(error));
    }
  };
}
