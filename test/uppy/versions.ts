import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('../..', import.meta.url));

/** The folders in node_modules that hold each major version. */
export const VERSIONS = [
  { major: 5, core: 'uppy-5-core', dashboard: 'uppy-5-dashboard' },
  { major: 6, core: '@uppy/core', dashboard: '@uppy/dashboard' },
];
