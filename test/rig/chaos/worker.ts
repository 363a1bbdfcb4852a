// A worker process of a chaos run. Its handlers ignore their abort signals, as the worst ones would.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { defineBatchTask, defineTask, defineWorkflow, openFactory } from 'taskq';
import { LedgerWriter } from './ledger.ts';
import { ATTEMPTS, jobAt, LEASE, LIMITS, registerQueues, SILENT, type Setting } from './mix.ts';

const setting = JSON.parse(process.argv[2] ?? '') as Setting;
const ledger = new LedgerWriter(setting.ledger, setting.process);

function isToFail(n: number, attempt: number): boolean {
  const { fails } = jobAt(n, setting);
  return fails === 'always' || (fails === 'once' && attempt === 1);
}

async function handler(n: number, { attempt }: { attempt: number }): Promise<void> {
  const { duration } = jobAt(n, setting);
  ledger.write('started', [n]);
  if (duration > 0) await sleep(duration);
  const fails = isToFail(n, attempt);
  ledger.write(fails ? 'failed' : 'succeeded', [n]);
  if (fails) throw new Error('Planned');
}

const retries = { retryLimit: ATTEMPTS, minBackoff: 100 };
const double = defineTask({ name: 'double', handler: (n: number) => 2 * n });
const tasks = [
  double,
  defineTask({ name: 'plain', ...retries, handler }),
  defineTask({
    name: 'keyed',
    ...retries,
    limit: { key: (n: number) => jobAt(n, setting).key, concurrency: LIMITS.workersPerKey },
    handler,
  }),
  defineTask({
    name: 'metered',
    ...retries,
    limit: { rate: { limit: LIMITS.startsPerSecond, per: '1s' } },
    handler,
  }),
  defineBatchTask<number>({
    name: 'batched',
    ...retries,
    size: 100,
    wait: 20,
    async handler(items) {
      const argsOf = (some: typeof items): number[] => some.map(({ args }) => args);
      ledger.write('started', argsOf(items.slice(0, 1)));
      ledger.write('joined', argsOf(items.slice(1)));
      await sleep(1);
      const failing = items.filter(({ args, attempt }) => isToFail(args, attempt));
      ledger.write('succeeded', argsOf(items.filter((item) => !failing.includes(item))));
      ledger.write('failed', argsOf(failing));
      for (const item of failing) item.fail(new Error('Planned'));
    },
  }),
  defineWorkflow({
    name: 'workflow',
    ...retries,
    async run(n: number, flow) {
      const first = await flow.step('first', () => n);
      const doubled = await flow.callMany(double, [first, first + 1], { queue: 'main' });
      await flow.sleep(10);
      assert.deepEqual(doubled, [2 * n, 2 * n + 2]);
      await flow.step('work', (step) => handler(n, step));
    },
  }),
];

const { url, coordinator, backend } = setting;
registerQueues(await openFactory(url, { coordinator, logger: SILENT }), backend, {
  tasks,
  reservationTimeout: LEASE,
  waitTimeout: '1s',
  workerLimit: LIMITS.workersPerQueue,
  maxWorkers: LIMITS.workersPerQueue,
  // The kills are not any job's doing, so none may die of them.
  crashLimit: 100,
  autoStart: true,
});
