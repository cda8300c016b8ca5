/** What a user of the package might write. */

const STACK = `
const stack = new Stack(new App(), 'Mine');
const pipeline = new UploadPipeline(stack, 'Uploads', { maxFileSize: Size.gibibytes(1) });
new UploadSite(stack, 'Site', { pipeline });
`;

export const IMPORTING_APP = `
import { App, Size, Stack } from 'aws-cdk-lib';
import { UploadPipeline, UploadSite } from 's3-airlock/cdk';
${STACK}`;

export const REQUIRING_APP = `
const { App, Size, Stack } = require('aws-cdk-lib');
const { UploadPipeline, UploadSite } = require('s3-airlock/cdk');
${STACK}`;

export const UPLOADING_SCRIPT = `
import { AirlockClient } from 's3-airlock/client';
const url = process.argv[2];
const { token } = await (await fetch(url + '/config.json')).json();
const upload = new AirlockClient({ url, token }).upload(new Blob(['a,b\\n1,2\\n']), { name: 'sums.csv' });
console.log(JSON.stringify(await upload.result));
`;

/** Each expected error shows that a type is real, not `any`. */
export const TYPED_APP = `${IMPORTING_APP}
// @ts-expect-error
new UploadPipeline(stack, 'Wrong', { maxFileSize: 'large' });
`;

export const TYPED_PAGE = `
import { AirlockClient } from 's3-airlock/client';
import 's3-airlock/element';
import { issueTicket, type UploadAcceptedEvent } from 's3-airlock/server';

const client = new AirlockClient({ url: '/', token: () => issueTicket({ secret: 's', owner: 'ann' }) });
export const keyOf = (event: UploadAcceptedEvent): string => event.detail.key;
// @ts-expect-error
client.upload(7);
// @ts-expect-error
issueTicket({ owner: 'ann' });
// @ts-expect-error
document.createElement('airlock-uploader').url = 7;
`;
