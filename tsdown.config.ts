// Builds the all-in-one package. Workspace packages are bundled through the `paths` of tsconfig.json,
// so this also works under plain npm, which is what `npm install git+…` runs.
import { defineConfig } from 'tsdown';
import { COMMONJS, ESM } from './scripts/formats.mjs';

const entry = {
  connect: 'packages/connect/src/index.ts',
  memqueue: 'packages/memqueue/src/index.ts',
  redisq: 'packages/redisq/src/index.ts',
  postgres: 'packages/postgres/src/index.ts',
  sqs: 'packages/sqs/src/index.ts',
  ironmq: 'packages/ironmq/src/index.ts',
  testing: 'packages/memqueue/src/testing.ts',
  telemetry: 'packages/telemetry/src/index.ts',
  dashboard: 'packages/dashboard/src/index.ts',
  threads: 'packages/threads/src/index.ts',
  nestjs: 'packages/nestjs/src/index.ts',
  conformance: 'packages/conformance/src/index.ts',
};

/** Node runs these by their file names, so one format is enough. */
const programs = { cli: 'packages/cli/src/main.ts', thread: 'packages/threads/src/thread.ts' };

export default defineConfig([
  { ...ESM, entry: { ...entry, ...programs } },
  { ...COMMONJS, entry },
]);
