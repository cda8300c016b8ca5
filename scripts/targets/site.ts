import { rm } from 'node:fs/promises';
import * as esbuild from 'esbuild';
import { elementBundle } from '../element-bundle.ts';

export async function build(): Promise<void> {
  await rm('dist/site/chunks', { recursive: true, force: true });
  await esbuild.build({
    ...elementBundle,
    entryPoints: [
      { in: 'web/page/main.ts', out: 'page' },
      'web/page/page.css',
      'web/page/index.html',
      'web/page/favicon.svg',
    ],
    outdir: 'dist/site',
    chunkNames: 'chunks/[name]-[hash]',
    loader: { '.html': 'copy', '.svg': 'copy' },
  });
}
