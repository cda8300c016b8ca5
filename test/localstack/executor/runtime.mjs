// One invocation per line of standard input. Answers go to a pipe of their own, since handlers log to standard output.
import { createWriteStream, readdirSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { pathToFileURL } from 'node:url';

const answers = createWriteStream('', { fd: Number(process.argv[2]) });
const [moduleName, exportName] = process.env._HANDLER.split('.');

async function invoke(invocation) {
  const deadline = Date.now() + Number(process.env.AWS_LAMBDA_FUNCTION_TIMEOUT) * 1000;
  const file = readdirSync('.').find((name) => name.replace(/\.[cm]?js$/, '') === moduleName);
  const module = await import(pathToFileURL(file).href);
  return module[exportName](JSON.parse(invocation.payload || '{}'), {
    awsRequestId: invocation['invoke-id'],
    invokedFunctionArn: invocation['invoked-function-arn'],
    functionName: process.env.AWS_LAMBDA_FUNCTION_NAME,
    getRemainingTimeInMillis: () => deadline - Date.now(),
  });
}

function answer(failed, result) {
  answers.write(`${JSON.stringify({ failed, payload: JSON.stringify(result ?? null) })}\n`);
}

for await (const line of createInterface({ input: process.stdin })) {
  try {
    answer(false, await invoke(JSON.parse(line)));
  } catch (error) {
    console.error(error);
    answer(true, { errorType: error.name, errorMessage: error.message });
  }
}
process.exit();
