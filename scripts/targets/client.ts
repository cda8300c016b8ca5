import { mkdir, writeFile } from 'node:fs/promises';
import * as esbuild from 'esbuild';
import { minify } from 'terser';

export async function build(): Promise<void> {
  const { outputFiles } = await esbuild.build({
    entryPoints: { client: 'web/client/index.ts' },
    outdir: 'dist/web',
    chunkNames: 'client-[name]',
    bundle: true,
    splitting: true,
    minify: true,
    format: 'esm',
    target: 'es2022',
    write: false,
  });
  await mkdir('dist/web', { recursive: true });
  for (const { path, text } of outputFiles) {
    // A second pass takes off another twentieth, which the 10 KB limit needs.
    const { code = text } = await minify(text, { module: true, ecma: 2020, compress: { passes: 2 } });
    await writeFile(path, code);
  }
}
