import { PassThrough } from 'node:stream';
import { S3Client } from '@aws-sdk/client-s3';
import { Upload } from '@aws-sdk/lib-storage';
import formidable from 'formidable';

/** The classic way: the file goes through the application's server on its way to S3. */
export function createRelay({ s3, bucket }) {
  const client = new S3Client(s3);
  return async (request, response) => {
    const uploads = [];
    const form = formidable({
      maxFileSize: Number.POSITIVE_INFINITY,
      fileWriteStreamHandler(file) {
        const Body = new PassThrough();
        uploads.push(
          new Upload({ client, params: { Bucket: bucket, Key: file.originalFilename, Body } }).done(),
        );
        return Body;
      },
    });
    await form.parse(request);
    await Promise.all(uploads);
    response.end();
  };
}
