import { defineConfig } from 'vitest/config';

const group = (groupOrder: number, name: string, include: string[]) => ({
  test: {
    name,
    include,
    sequence: { groupOrder },
    setupFiles: ['test/support/offline.ts'],
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});

export default defineConfig({
  test: {
    globalSetup: ['test/localstack/global-setup.ts'],
    // One file at a time, since the end-to-end suite's sweeper expires whatever else is slow to upload.
    fileParallelism: false,
    reporters: ['verbose'],
    projects: [
      group(1, 'contract', ['test/contract/*.test.ts']),
      group(2, 'deployed', ['test/e2e/*.test.ts', 'test/localstack/deployed/*.test.ts']),
      group(3, 'afterwards', ['test/localstack/*.test.ts']),
    ],
  },
});
