import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

/** What the page's `outcome` promise gives. Times are `Date.now()`, the clock that all processes share. */
export interface Outcome {
  readonly chosenAt: number;
  readonly finishedAt: number;
  readonly error?: string;
}

/** A page with one file input, whose files go to the function that the module's `prepare(config)` gives. */
export async function buildPage(module: URL): Promise<string> {
  const contents = `
    import { prepare } from ${JSON.stringify(fileURLToPath(module))};
    window.ready = Promise.resolve(prepare(JSON.parse(decodeURIComponent(location.hash.slice(1)))));
    window.outcome = new Promise((resolve) => {
      document.querySelector('input').onchange = async ({ target }) => {
        const chosenAt = Date.now();
        const upload = await ready;
        const error = await upload([...target.files]).then(() => undefined, String);
        resolve({ chosenAt, finishedAt: Date.now(), error });
      };
    });`;
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: import.meta.dirname },
    bundle: true,
    minify: true,
    format: 'esm',
    target: 'es2022',
    write: false,
    logLevel: 'error',
  });
  return `<!doctype html><meta charset="utf-8"><link rel="icon" href="data:,">
    <input type="file" multiple><script type="module">${outputFiles[0]?.text}</script>`;
}
