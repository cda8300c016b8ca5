import { mockClient } from 'aws-sdk-client-mock';
import { onTestFinished } from 'vitest';

export const awsError = (name) => Object.assign(new Error(`injected ${name}`), { name });

/**
 * Stands between every client of one kind and `local/`. `decide` may throw or answer in place of a call;
 * if it gives nothing, the call goes through.
 */
export function interceptCalls(Client, decide) {
  const realSend = Client.prototype.send;
  const mock = mockClient(Client);
  mock.send.callsFake(async function (command, options) {
    const goThrough = () => realSend.call(this, command, options);
    return (await decide(command, goThrough)) ?? goThrough();
  });
  onTestFinished(() => mock.restore());
}
