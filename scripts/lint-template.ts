import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { cdk } from './cdk.ts';
import { installPythonTools } from './python-tools.ts';

const OUTPUT = '.cache/lint.out';

/** Every option that plain JSON can give, so that the resources which only they add are checked too. */
const EVERY_OPTION = {
  allowedOrigins: ['https://app.example.com'],
  transferAcceleration: true,
  oidcIssuer: 'https://login.example.com',
  oidcAudience: ['app'],
  webAclArn: 'arn:aws:wafv2:us-east-1:111122223333:regional/webacl/app/1',
};

const STACKS = {
  Defaults: [],
  EveryOption: ['--context', 'tests=true', '--context', `props=${JSON.stringify(EVERY_OPTION)}`],
};

const bin = installPythonTools('cfn-lint', 'scripts/cfn-lint-requirements.txt');
for (const [name, context] of Object.entries(STACKS)) {
  await cdk(['synth', '--quiet', '--strict', '--output', OUTPUT, '--context', `stack=${name}`, ...context]);
}
const templates = Object.keys(STACKS).map((name) => join(OUTPUT, `${name}.template.json`));
// W3005 is a DependsOn that a reference makes needless. The CDK writes one for every function's role.
const options = ['--template', ...templates, '--ignore-checks', 'W3005'];
const { status } = spawnSync(join(bin, 'cfn-lint'), options, { stdio: 'inherit' });
if (status === 0) console.log(`cfn-lint found no fault in ${templates.join(' and ')}.`);
process.exitCode = status ?? 1;
