import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { afterEach, expect, test } from 'vitest';
import { hang } from '../support/fault-proxy.ts';
import { mp4 } from '../support/samples.ts';
import { part } from './requests.ts';
import { PART, setUpRig, until } from './rig.ts';

const rig = setUpRig();
const video = mp4(2 * PART + 123);
const children: ChildProcess[] = [];
const moduleAt = (path: string) => JSON.stringify(new URL(`../../${path}`, import.meta.url).href);

function run(program: string, flags: string[] = []) {
  const child = spawn(process.execPath, [...flags, '--input-type=module', '-e', program], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  children.push(child);
  const exited = once(child, 'exit');
  return {
    exited,
    said: once(createInterface(child.stdout), 'line').then(([line]) => JSON.parse(line)),
    kill: () => child.kill('SIGKILL') && exited,
  };
}

afterEach(() => {
  for (const child of children.splice(0)) child.kill('SIGKILL');
});

test('resumes after its process is killed, and lets the process end by itself', async () => {
  const program = `
    import fs from 'node:fs';
    import { AirlockClient, openFile } from ${moduleAt('dist/node/client.js')};
    const path = ${JSON.stringify(join(rig.folder, 'state'))};
    const resumeStore = {
      get: () => fs.promises.readFile(path, 'utf8'),
      set: (_, text) => { fs.writeFileSync(path + '.new', text); fs.renameSync(path + '.new', path); },
      delete: () => fs.promises.rm(path),
    };
    const client = new AirlockClient({ url: '${rig.api.url}', token: '${rig.token}', resumeStore });
    const file = await openFile(${JSON.stringify(await rig.write('v.mp4', video))});
    console.log(JSON.stringify(await client.upload(file).result));`;
  rig.store.inject(part(2), hang);
  const first = run(program);
  await until(() => rig.partsStored() === 2 && rig.partsSent().length === 3);
  await first.kill();
  rig.store.clear();
  const second = run(program);
  await rig.expectAccepted(await second.said, video);
  expect([rig.partsSent(), (await second.exited)[0]]).toEqual([[2], 0]);
});

test('carries on after the pipeline is killed and started again', async () => {
  const options = { dataDir: join(rig.folder, 'data'), publicS3Endpoints: [rig.store.url, rig.store.altUrl] };
  async function start() {
    const pipeline = run(
      `import { startPipeline } from ${moduleAt('local/index.ts')};
      const { url, s3Url, ticket } = await startPipeline(${JSON.stringify(options)});
      console.log(JSON.stringify({ url, s3Url, token: await ticket('owner') }));`,
      ['--import', 'tsx'],
    );
    const { url, s3Url, token } = await pipeline.said;
    [rig.api.link.target, rig.store.link.target, rig.token] = [url, s3Url, token];
    return pipeline;
  }
  const first = await start();
  rig.store.link.bytesPerSecond = 2 * PART;
  const upload = rig.client({ connections: 1 }).upload(video, { name: 'v.mp4' });
  await until(() => rig.store.requests.find(part(2))?.bytes);
  await first.kill();
  await until(() => upload.activity === 'retrying');
  rig.store.link.bytesPerSecond = Infinity;
  await start();
  await rig.expectAccepted(await upload.result, video);
  expect(rig.store.requests.filter(part(1))).toHaveLength(1);
});
