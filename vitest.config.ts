import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const packages = fileURLToPath(new URL('packages', import.meta.url));

export default defineConfig({
  resolve: {
    alias: [
      { find: /^taskq$/, replacement: `${packages}/connect/src/index.ts` },
      { find: 'taskq/testing', replacement: `${packages}/memqueue/src/testing.ts` },
      { find: /^taskq\/(\w+)$/, replacement: `${packages}/$1/src/index.ts` },
    ],
  },
  test: {
    include: ['{packages,test,examples}/**/*.test.ts'],
    globalSetup: 'test/rig/build.ts',
    // Many tests watch real time, so files do not compete for the CPU.
    fileParallelism: false,
    maxConcurrency: 16,
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
});
