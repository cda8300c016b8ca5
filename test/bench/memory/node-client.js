import { createReadStream, readFileSync } from 'node:fs';
import { AirlockClient, openFile } from '../../../dist/node/client.js';

const { url, token, path, asStream } = JSON.parse(process.argv[2]);
const source = asStream ? createReadStream(path) : await openFile(path);
const result = await new AirlockClient({ url, token }).upload(source, { name: 'video.mp4' }).result;
// Not resourceUsage().maxRSS, which a child inherits from the process that started it.
const peak = 1024 * Number(/^VmHWM:\s+(\d+)/m.exec(readFileSync('/proc/self/status', 'utf8'))[1]);
console.log(JSON.stringify({ result, peak }));
