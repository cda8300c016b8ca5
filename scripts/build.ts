import { readdirSync } from 'node:fs';
import { basename } from 'node:path';

const targetsFolder = new URL('./targets/', import.meta.url);
const targets = readdirSync(targetsFolder).map((file) => basename(file, '.ts'));
const wanted = process.argv.length > 2 ? process.argv.slice(2) : targets;

for (const name of wanted) {
  if (!targets.includes(name))
    throw new Error(`No build target "${name}". There are: ${targets.join(', ')}.`);
  const target: { build(): Promise<void> } = await import(new URL(`${name}.ts`, targetsFolder).href);
  await target.build();
}
