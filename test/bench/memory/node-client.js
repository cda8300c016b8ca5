import { createReadStream } from 'node:fs';
import { AirlockClient, openFile } from '../../../dist/node/client.js';
import { peakMemory } from '../peak-memory.js';

const { url, token, path, asStream } = JSON.parse(process.argv[2]);
const source = asStream ? createReadStream(path) : await openFile(path);
const result = await new AirlockClient({ url, token }).upload(source, { name: 'video.mp4' }).result;
console.log(JSON.stringify({ result, peak: peakMemory() }));
