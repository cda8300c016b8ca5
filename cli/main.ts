#!/usr/bin/env node
import { CommanderError } from 'commander';
import { createProgram } from './program.ts';
import { flushOutput, printError, watchOutput } from './terminal/output.ts';

const USAGE_ERROR = 2;
/** Time for a last request, such as a cancel, before whatever else holds the process open is cut off. */
const LINGER_MS = 2000;

// The SDK is bundled, so its notice that later versions will need a newer Node is nothing a user can act on.
process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = 'true';

watchOutput();
process.on('uncaughtException', (error) => {
  printError(error);
  process.exit(1);
});

try {
  await createProgram().parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode && USAGE_ERROR;
  else printError(error);
}
await flushOutput();
setTimeout(() => process.exit(), LINGER_MS).unref();
