import * as esbuild from 'esbuild';
import { nodeBundle } from '../node-bundle.ts';

const HANDLERS = ['api', 'validator', 'sweeper'];

export async function build(): Promise<void> {
  await esbuild.build({
    ...nodeBundle,
    entryPoints: HANDLERS.map((name) => ({ in: `lambdas/${name}/handler.ts`, out: `${name}/index` })),
    outdir: 'dist/handlers',
    outExtension: { '.js': '.mjs' },
    minify: true,
    // The SDK's errors are told apart by name, and stack traces stay readable.
    keepNames: true,
  });
}
