import { once } from 'node:events';
import { createServer } from 'node:http';
import { PassThrough } from 'node:stream';
import { S3Client } from '@aws-sdk/client-s3';
import { Upload } from '@aws-sdk/lib-storage';
import formidable from 'formidable';

export { usage } from '../rig/usage.js';

/** The classic way: the file goes through the application's server on its way to S3. Returns the port. */
export async function listen(s3, bucket) {
  const client = new S3Client(s3);
  const server = createServer({ requestTimeout: 0 }, async (request, response) => {
    const uploads = [];
    const form = formidable({
      maxFileSize: Number.POSITIVE_INFINITY,
      fileWriteStreamHandler({ originalFilename: Key }) {
        const Body = new PassThrough();
        uploads.push(new Upload({ client, params: { Bucket: bucket, Key, Body } }).done());
        return Body;
      },
    });
    await form.parse(request);
    await Promise.all(uploads);
    response.end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server.address().port;
}
