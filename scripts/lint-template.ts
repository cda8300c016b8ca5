import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { cdk, NOWHERE } from './cdk.ts';
import { installPythonTools } from './python-tools.ts';

const OUTPUT = '.cache/lint.out';
const APPS = { Airlock: 'infra/app.ts', EveryOption: 'test/infra/every-option-app.ts' };

const bin = installPythonTools('cfn-lint', 'scripts/cfn-lint-requirements.txt');
for (const app of Object.values(APPS))
  await cdk(['synth', '--quiet', '--strict', '--output', OUTPUT], NOWHERE, app);

const templates = Object.keys(APPS).map((stack) => join(OUTPUT, `${stack}.template.json`));
// W3005 is a DependsOn that a reference makes needless. The CDK writes one for every function's role.
const options = ['--template', ...templates, '--ignore-checks', 'W3005'];
const { status } = spawnSync(join(bin, 'cfn-lint'), options, { stdio: 'inherit' });
if (status === 0) console.log(`cfn-lint found no fault in ${templates.join(' and ')}.`);
process.exitCode = status ?? 1;
