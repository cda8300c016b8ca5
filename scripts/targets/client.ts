import * as esbuild from 'esbuild';

export async function build(): Promise<void> {
  await esbuild.build({
    entryPoints: { client: 'web/client/index.ts' },
    outdir: 'dist/web',
    chunkNames: 'client-[name]',
    bundle: true,
    splitting: true,
    minify: true,
    format: 'esm',
    target: 'es2022',
  });
}
