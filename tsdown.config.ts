// Builds the all-in-one package. Workspace packages are bundled through the `paths` of tsconfig.json,
// so this also works under plain npm, which is what `npm install git+…` runs.
import { defineConfig } from 'tsdown';

export default defineConfig({
  entry: {
    connect: 'packages/connect/src/index.ts',
    memqueue: 'packages/memqueue/src/index.ts',
    redisq: 'packages/redisq/src/index.ts',
    sqs: 'packages/sqs/src/index.ts',
    ironmq: 'packages/ironmq/src/index.ts',
    testing: 'packages/memqueue/src/testing.ts',
    telemetry: 'packages/telemetry/src/index.ts',
    dashboard: 'packages/dashboard/src/index.ts',
    cli: 'packages/cli/src/main.ts',
    conformance: 'packages/conformance/src/index.ts',
  },
  fixedExtension: false,
  dts: true,
});
