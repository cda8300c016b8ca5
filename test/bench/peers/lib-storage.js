import { S3Client } from '@aws-sdk/client-s3';
import { Upload } from '@aws-sdk/lib-storage';

// The page already holds credentials, so lib-storage pays for no backend at all.
export function prepare({ s3, bucket }) {
  const client = new S3Client(s3);
  const upload = (file) =>
    new Upload({ client, params: { Bucket: bucket, Key: file.name, Body: file } }).done();
  return (files) => Promise.all(files.map(upload));
}
