import { startPipeline } from '../../local/index.ts';

const { dieAt, ...options } = JSON.parse(process.argv[2]);

const pipeline = await startPipeline({
  ...options,
  onAwsCall({ caller, operation }) {
    if (`${caller} ${operation}` === dieAt) process.kill(process.pid, 'SIGKILL');
  },
});
console.log(JSON.stringify({ url: pipeline.url, aws: pipeline.aws, token: await pipeline.ticket('dev') }));
// A test that is itself killed must not leave this process behind.
process.stdin.on('end', () => process.exit()).resume();
