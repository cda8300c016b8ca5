import { execFileSync } from 'node:child_process';
import { cpSync, rmSync, writeFileSync } from 'node:fs';

export async function build(): Promise<void> {
  rmSync('dist/types', { recursive: true, force: true });
  // Checking is `npm run typecheck`'s job, and a type error should not stop anyone from running the code.
  const options = ['--project', 'scripts/tsconfig.types.json', '--noCheck'];
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', ...options], { stdio: 'inherit' });

  // The same declarations, marked as CommonJS, describe the CommonJS build of the constructs.
  for (const folder of ['core', 'infra']) {
    cpSync(`dist/types/${folder}`, `dist/types/commonjs/${folder}`, { recursive: true });
  }
  writeFileSync('dist/types/commonjs/package.json', '{ "type": "commonjs" }\n');
}
