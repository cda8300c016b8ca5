import { once } from 'node:events';
import { startLocalStack } from './server.ts';

const localStack = await startLocalStack(Number(process.argv[2] ?? 4566));
console.log(`LocalStack is ready at ${localStack.endpoint}, and logs to ${localStack.logFile}`);
await Promise.race([once(process, 'SIGINT'), once(process, 'SIGTERM')]);
await localStack.stop();
