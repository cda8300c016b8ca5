// Writes a fixture for data-folder.test.ts: node --import tsx test/cli/write-data-folder.ts NEW_FOLDER
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { AirlockClient } from '../../dist/node/client.js';
import { createOperator, createServices } from '../../lambdas/index.ts';
import { startPipeline } from '../../local/index.ts';
import { csv, pdf, png, windowsProgram } from '../support/samples.ts';

const [folder] = process.argv.slice(2);
mkdirSync(folder);
mkdirSync(join(folder, 'sent'));
const dataDir = join(folder, 'data');

let onStuck = () => {};
const stuck = new Promise<void>((resolve) => {
  onStuck = resolve;
});
async function inspector({ name }) {
  if (name !== 'unjudged.pdf') return { verdict: 'accept' };
  onStuck();
  throw new Error('Not now.');
}

const pipeline = await startPipeline({ dataDir, inspectors: [inspector] });
const services = createServices(pipeline.deployment, { aws: pipeline.aws });
const ticket = await pipeline.ticket('ann', { maxFileSize: 10_000_000 });
const client = new AirlockClient({ url: pipeline.url, token: ticket });

function send(name, bytes) {
  writeFileSync(join(folder, 'sent', name), bytes);
  return client.upload(bytes, { name, metadata: { city: 'Zürich' } });
}

await send('accepted.png', png(9000)).result;
await send('quarantined.jpg', windowsProgram()).result;
await createOperator(services).release((await send('released.png', csv()).result).id, 'desk');
await client.delete((await send('deleted.csv', csv()).result).id);
await fetch(`${pipeline.url}/v1/uploads`, {
  method: 'POST',
  headers: { authorization: `Bearer ${ticket}` },
  body: JSON.stringify({ files: [{ name: 'unfinished.mp4', size: 6_000_000 }] }),
});
const unjudged = send('unjudged.pdf', pdf());
await stuck;
await pipeline.idle();
unjudged.pause();
services.close();
await pipeline.close();

rmSync(join(dataDir, 'locks'), { recursive: true });
writeFileSync(join(folder, 'about.json'), `${JSON.stringify({ writtenAt: new Date(), ticket }, null, 2)}\n`);
process.exit();
