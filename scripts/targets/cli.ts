import { chmod, readdir, rm } from 'node:fs/promises';
import * as esbuild from 'esbuild';
import { nodeBundle } from '../node-bundle.ts';

const OUT = 'dist/cli';

export async function build(): Promise<void> {
  const { metafile } = await esbuild.build({
    ...nodeBundle,
    entryPoints: ['cli/main.ts'],
    outdir: OUT,
    // The AWS SDK and the local pipeline land in chunks that only the commands which need them load.
    splitting: true,
    minifyWhitespace: true,
    minifySyntax: true,
    metafile: true,
  });
  await chmod(`${OUT}/main.js`, 0o755);
  const stale = (await readdir(OUT))
    .map((name) => `${OUT}/${name}`)
    .filter((path) => !metafile.outputs[path]);
  await Promise.all(stale.map((path) => rm(path, { force: true })));
}
