import { readFile } from 'node:fs/promises';
import * as esbuild from 'esbuild';

/** esbuild leaves template literals alone, and Lit's hold all of the element's CSS and markup. */
const minifyTemplates: esbuild.Plugin = {
  name: 'minify-templates',
  setup(build: esbuild.PluginBuild): void {
    build.onLoad({ filter: /web[\\/]element[\\/].*\.ts$/ }, async ({ path }) => {
      const source = await readFile(path, 'utf8');
      const minifyCss = (css: string): string =>
        esbuild.transformSync(css, { loader: 'css', minify: true }).code.trim();
      const contents = source.replace(/(?<=css`)[^`]+/g, minifyCss).replace(/^ +/gm, '');
      return { contents, loader: 'ts' };
    });
  },
};

/** What the element's bundle and the page's share. */
export const elementBundle: esbuild.BuildOptions = {
  bundle: true,
  format: 'esm',
  target: 'es2022',
  minify: true,
  // Keeps the hasher out of the first load.
  splitting: true,
  external: ['node:*'],
  // Settles the client's `inBrowser`.
  define: { 'globalThis.process': 'undefined' },
  plugins: [minifyTemplates],
  logLevel: 'warning',
};
