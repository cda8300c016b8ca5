import { afterAll, describe, it } from 'vitest';
import { scenarios } from './scenarios.ts';
import { deployedTarget, localTarget } from './target.ts';

const stack = process.env.AIRLOCK_TEST_STACK;
const target = await (stack ? deployedTarget(stack) : localTarget());
afterAll(() => target.close());

describe(stack ? `the stack ${stack}` : 'the local pipeline', () => {
  for (const [name, scenario] of Object.entries(scenarios)) it(name, ({ skip }) => scenario(target, skip));
});
