import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';

/** Installs a frozen set of PyPI packages in `.cache/NAME`, unless it is there, and gives its `bin` folder. */
export function installPythonTools(name: string, requirementsFile: string): string {
  const venv = resolve('.cache', name);
  const bin = join(venv, 'bin');
  const receipt = join(venv, 'installed.txt');
  const requirements = readFileSync(requirementsFile, 'utf8');
  if (existsSync(receipt) && readFileSync(receipt, 'utf8') === requirements) return bin;

  console.error(`Installing ${name} from PyPI into ${venv}`);
  const install = ['install', '--quiet', '--disable-pip-version-check', '--no-compile', '--no-deps'];
  execFileSync(process.env.PYTHON ?? 'python3', ['-m', 'venv', '--clear', venv], { stdio: 'inherit' });
  execFileSync(join(bin, 'pip'), [...install, '--requirement', requirementsFile], { stdio: 'inherit' });
  writeFileSync(receipt, requirements);
  return bin;
}
