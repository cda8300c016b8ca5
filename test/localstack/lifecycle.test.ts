import { CloudFormation } from '@aws-sdk/client-cloudformation';
import { Lambda } from '@aws-sdk/client-lambda';
import { expect, it } from 'vitest';
import { apiAt, eventually } from '../support/api.ts';
import { png } from '../support/samples.ts';
import { airlock, cdkOnLocalStack, deploy, outputOf, stackName } from './stack.ts';

const bytes = png(3000);
const { stdout: ticket } = await airlock(['ticket', '--owner', 'keeper']);
const apiUrl = await outputOf('AirlockApiUrl');
const api = apiAt(apiUrl, ticket);
const { id } = await api.upload('kept.png', bytes);

it('a redeployment changes a limit, and keeps the files, the address and the tickets', async () => {
  await deploy({ props: { maxFileSize: 2000 } });

  await eventually(async () => expect((await api.request('GET', '/policy')).body.maxFileSize).toBe(2000));
  expect((await api.download(id)).bytes.equals(bytes)).toBe(true);
  expect((await api.upload('after.png', png(1000))).status).toBe('accepted');
});

// LocalStack ignores DeletionPolicy and removes the buckets too, so the template tests must vouch for those.
it('a destroy removes the stack, its functions and its API', async () => {
  const FunctionName = await outputOf('AirlockSweeperFunction');
  await cdkOnLocalStack(['destroy', '--force']);

  await expect(new CloudFormation().describeStacks({ StackName: stackName() })).rejects.toThrow(
    /does not exist/,
  );
  await expect(new Lambda().getFunction({ FunctionName })).rejects.toThrow(/not found/);
  expect((await fetch(`${apiUrl}/v1/policy`)).status).toBe(404);
});
