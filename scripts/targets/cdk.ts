import * as esbuild from 'esbuild';

export async function build(): Promise<void> {
  const shared: esbuild.BuildOptions = {
    entryPoints: ['infra/index.ts'],
    bundle: true,
    platform: 'node',
    target: 'node20',
    packages: 'external',
    logLevel: 'warning',
  };
  await esbuild.build({ ...shared, format: 'esm', outfile: 'dist/cdk/index.js' });
  // `cdk init` makes a CommonJS app, and its Jest cannot require an ES module.
  await esbuild.build({
    ...shared,
    format: 'cjs',
    outfile: 'dist/cdk/index.cjs',
    define: { 'import.meta.url': '__filename' },
  });
}
