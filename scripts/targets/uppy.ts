import * as esbuild from 'esbuild';

export async function build(): Promise<void> {
  await esbuild.build({
    entryPoints: ['web/uppy/index.ts'],
    outfile: 'dist/web/uppy.js',
    bundle: true,
    format: 'esm',
    target: 'es2022',
    external: ['@uppy/core'],
  });
}
