import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

/** A folder under the package's `dist`, whether this code runs from its source or from a bundle. */
export function builtFolder(...path: string[]): string {
  const manifest = createRequire(import.meta.url).resolve('s3-airlock/package.json');
  return join(dirname(manifest), 'dist', ...path);
}
