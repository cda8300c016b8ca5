import { mkdir, writeFile } from 'node:fs/promises';
import * as esbuild from 'esbuild';
import { minifySync } from 'rolldown/utils';
import { minify } from 'terser';

// The browser's bundle must stay within 10 KB, so these are shortened. A name belongs here only if it is the
// client's own: never public, on the wire, in stored state, read by the worker, or used on a built-in.
const INTERNAL_PROPERTIES = `
  active admit api blob caller claim connect content creates deliver dispose dropPending emit etag etags
  expect expire extend fail failing file finish forget free freshUntil giveUpSeconds halt handedOver
  hasAnswered hasQueue isForm isStream isTakenOver load maxConnections meter onProgress onStatus onTrouble
  part plan queue readHead record renew renewPatience reset resumed retrier retryAfter retryAfterSeconds run
  save settle shunnedUntil signed states store submit target targets urls verdicts wait watch`;

const BUNDLE = { bundle: true, format: 'esm', target: 'es2022' } as const;

export async function build(): Promise<void> {
  await esbuild.build({ ...BUNDLE, entryPoints: ['web/client/index.ts'], outfile: 'dist/node/client.js' });

  const { outputFiles } = await esbuild.build({
    ...BUNDLE,
    entryPoints: { client: 'web/client/index.ts' },
    outdir: 'dist/web',
    chunkNames: 'client-[name]',
    splitting: true,
    minify: true,
    mangleProps: new RegExp(`^(${INTERNAL_PROPERTIES.trim().replace(/\s+/g, '|')})$`),
    tsconfigRaw: { compilerOptions: { useDefineForClassFields: false } },
    // Settles `inBrowser`, so that terser drops what only Node runs, and with it every import of node/.
    define: { 'globalThis.process': 'undefined' },
    external: ['./node/*'],
    write: false,
  });
  await mkdir('dist/web', { recursive: true });
  for (const { path, text } of outputFiles) {
    // Terser takes off another twentieth, and rolldown's minifier a last half percent.
    const compress = {
      passes: 3,
      hoist_funs: true,
      pure_getters: true,
      lhs_constants: false,
      conditionals: false,
    };
    const { code = text } = await minify(text, { module: true, ecma: 2020, compress });
    await writeFile(path, minifySync(path, code, { module: true, compress: { target: BUNDLE.target } }).code);
  }
}
