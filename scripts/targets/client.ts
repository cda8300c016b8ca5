import { mkdir, writeFile } from 'node:fs/promises';
import * as esbuild from 'esbuild';
import { minify } from 'terser';

// The bundle must stay within 10 KB, so these are shortened. A name belongs here only if it is the
// client's own: never public, on the wire, in stored state, read by the worker, or a built-in's.
const INTERNAL_PROPERTIES = `
  active admit api blob caller claim connect content creates deliver dropPending expire extend failing
  forget freshUntil halt handedOver hasAnswered hasQueue isForm isStream isTakenOver meter onProgress
  onStatus onTrouble part plan queue renew renewPatience reset resumed retrier retryAfter
  retryAfterSeconds run settle shunnedUntil signed states store target targets verdicts wait watch`;

export async function build(): Promise<void> {
  const { outputFiles } = await esbuild.build({
    entryPoints: { client: 'web/client/index.ts' },
    outdir: 'dist/web',
    chunkNames: 'client-[name]',
    bundle: true,
    splitting: true,
    minify: true,
    mangleProps: new RegExp(`^(${INTERNAL_PROPERTIES.trim().replace(/\s+/g, '|')})$`),
    format: 'esm',
    target: 'es2022',
    write: false,
  });
  await mkdir('dist/web', { recursive: true });
  for (const { path, text } of outputFiles) {
    // Terser takes off another twentieth.
    const compress = { passes: 2, hoist_funs: true, pure_getters: true };
    const { code = text } = await minify(text, { module: true, ecma: 2020, compress });
    await writeFile(path, code);
  }
}
