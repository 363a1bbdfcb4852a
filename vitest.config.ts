import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const packages = fileURLToPath(new URL('packages', import.meta.url));

// Patient tests mind no busy CPU, so they run two at a time. Timed ones watch real time, and run
// alone. The long ones are for `npm run test:long`, and the quick ones for `npm test`.
const QUICK_PATIENT = [
  '{packages,examples}/**/*.test.ts',
  'test/{api,docs,groups,history,imports,lambda-limits,late-leases,released}.test.ts',
  'test/faults/{bad-input,chaos-audit}.test.ts',
  'test/workflows/{backoffs,code,damage,deploys,endings,failed-children,late-calls}.test.ts',
  'test/workflows/{failovers,late-endings,odd-errors,progress,purges,refusals,two-revivals}.test.ts',
  'test/workflows/{old-timers,openings,races,reused-ids,revivals,step-clean-up,together}.test.ts',
];
const LONG_PATIENT = [
  'test/{even-rates,packaging,projects}.test.ts',
  'test/{group-places,scheduling,scheduling-groups,scheduling-trouble}.test.ts',
  'test/{postgres,redis}/groups-like-memory.test.ts',
  'test/workflows/{cuts,ending-cuts,size}.test.ts',
  'test/operate/{cli,cli-groups,cli-worker,dashboard,dashboard-answers,doctor}.test.ts',
  'test/faults/{fuzz,model,outages,progress,redis-loss,sameness}.test.ts',
];
const LONG_TIMED = [
  'test/conformance/{cluster,ironmq,sqs-with-postgres}.test.ts',
  'test/postgres/{deployments,plans,races,random-races}.test.ts',
  'test/{examples,fleet,sameness-servers,walkthrough}.test.ts',
  'test/faults/{blocking,chaos,crashes,ordered,redis-limits,topologies,upgrade}.test.ts',
  'test/operate/telemetry.test.ts',
  'test/workflows/servers.test.ts',
  'test/services/{ironmq,lambda,lambda-fifo,sqs,sqs-fifo}.test.ts',
];

const alias = [
  { find: /^taskq$/, replacement: `${packages}/connect/src/index.ts` },
  { find: 'taskq/testing', replacement: `${packages}/memqueue/src/testing.ts` },
  { find: /^taskq\/(\w+)$/, replacement: `${packages}/$1/src/index.ts` },
];

function project(name, include, exclude = []) {
  const isPatient = name.endsWith('patient');
  return {
    resolve: { alias },
    test: {
      name,
      include,
      // The docs' own example tests are written to the cache, and are run from there by node:test.
      exclude: [...exclude, '**/node_modules', 'test/.cache'],
      maxWorkers: isPatient ? 2 : 1,
      sequence: { groupOrder: isPatient ? 1 : 2 },
      maxConcurrency: 16,
      testTimeout: 60_000,
      hookTimeout: 60_000,
    },
  };
}

export default defineConfig({
  test: {
    globalSetup: 'test/rig/build.ts',
    projects: [
      project('quick-patient', QUICK_PATIENT),
      project(
        'quick-timed',
        ['test/**/*.test.ts'],
        [...QUICK_PATIENT, ...LONG_PATIENT, ...LONG_TIMED],
      ),
      project('long-patient', LONG_PATIENT),
      project('long-timed', LONG_TIMED),
    ],
  },
});
