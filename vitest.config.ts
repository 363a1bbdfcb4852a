import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const packages = fileURLToPath(new URL('packages', import.meta.url));

/** These mind no busy CPU, so they run two at a time. All others watch real time, and run alone. */
const PATIENT = [
  '{packages,examples}/**/*.test.ts',
  'test/{api,docs,packaging}.test.ts',
  'test/faults/{bad-input,model,outages}.test.ts',
];

const common = {
  resolve: {
    alias: [
      { find: /^taskq$/, replacement: `${packages}/connect/src/index.ts` },
      { find: 'taskq/testing', replacement: `${packages}/memqueue/src/testing.ts` },
      { find: /^taskq\/(\w+)$/, replacement: `${packages}/$1/src/index.ts` },
    ],
  },
};
const limits = { maxConcurrency: 16, testTimeout: 60_000, hookTimeout: 60_000 };

export default defineConfig({
  test: {
    globalSetup: 'test/rig/build.ts',
    projects: [
      {
        ...common,
        test: {
          ...limits,
          name: 'patient',
          include: PATIENT,
          maxWorkers: 2,
          sequence: { groupOrder: 1 },
        },
      },
      {
        ...common,
        test: {
          ...limits,
          name: 'timed',
          include: ['test/**/*.test.ts'],
          exclude: [...PATIENT, '**/node_modules'],
          maxWorkers: 1,
          sequence: { groupOrder: 2 },
        },
      },
    ],
  },
});
