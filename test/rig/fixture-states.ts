// Brings messages into each stored state through the public API, for the scripts that record fixtures.
import { createHash } from 'node:crypto';
import {
  defineTask,
  defineWorkflow,
  type AnyTask,
  PermanentError,
  type Factory,
  type Logger,
  type Queue,
  type Task,
} from 'taskq';
import { eventually } from '../../packages/conformance/src/record.ts';

// A stack would name the files of this machine.
Error.stackTraceLimit = 0;

export const FAR: Date = new Date('2100-01-01T00:00:00Z');
export const logger: Logger = { warn: () => undefined, error: () => undefined };

export const job: Task<unknown, { answer: bigint }> = defineTask({
  name: 'job',
  backoff: () => FAR.getTime() - Date.now(),
  handler(args: unknown) {
    if (args === 'dead') throw new PermanentError('It failed for good');
    if (args === 'retried') throw new Error('It failed once');
    return { answer: 42n };
  },
});

/** What all backends store alike. */
export async function fill(
  factory: Factory,
  beforeWaiting?: (queue: Queue) => Promise<void>,
): Promise<void> {
  const queue = factory.registerQueue({ name: 'main', tasks: [job], reservationTimeout: 100 });
  for (const id of ['done', 'dead', 'retried']) await queue.add(job, id, { id, keepResult: true });
  await queue.consumer.processAll();
  await beforeWaiting?.(queue);

  await queue.add(job, 'cancelled', { id: 'cancelled' });
  await queue.cancel('cancelled');
  await queue.add(job, new Map([['at', new Date(0)]]), { id: 'ready', headers: { trace: 'abc' } });
  await queue.add(job, 'text '.repeat(1000), { id: 'compressed' });
  await queue.add(job, 'delayed', { id: 'delayed', runAt: FAR });
  await queue.add(job, 'for', { id: 'for', once: 'a key' });
  await queue.add(job, { b: 1, a: new Set([2n]) }, { id: 'until', once: { until: 'done' } });
  for (const id of ['replaced', 'debounced'])
    await queue.add(job, id, { id, once: { key: 'k', debounce: 1 } });
  await queue.pause();
}

/** For a backend that shows what is held. */
export async function fillWithLeases(queue: Queue): Promise<void> {
  await queue.add(job, 'held', { id: 'held' });
  await queue.reserve(1);
  // The second reserve waits out the first lease, so that the message has lapsed once.
  await queue.reserve(1, { wait: '5s' });
  const noise = Array.from({ length: 600 }, (_, n) =>
    createHash('sha256').update(String(n)).digest(),
  );
  await queue.add(job, Buffer.concat(noise), { id: 'large' });
}

/** It waits for a signal, with each other kind of entry in its journal. */
export function savedWorkflow(onStep: (name: string) => void): AnyTask<number> {
  return defineWorkflow({
    name: 'saved',
    minBackoff: 0,
    async run(round: number, flow) {
      if (round === 0) return flow.continueAsNew(1);
      const value = await flow.step('step', ({ attempt }) => {
        onStep('step');
        if (attempt === 1) throw new Error('It failed once');
        return 1n;
      });
      const children = await flow.callMany(job, ['done', 'dead'], { settled: true });
      await flow.sleep(0);
      const signals = [await flow.waitFor('go'), await flow.waitFor('go')];
      return [value, children.map(({ status }) => status), signals];
    },
  });
}

export async function fillWorkflow(factory: Factory): Promise<void> {
  const workflow = savedWorkflow(() => undefined);
  const queue = factory.registerQueue({ name: 'flows', tasks: [workflow, job] });
  await queue.add(workflow, 0, { id: 'waiting', keepResult: true });
  await queue.signal('waiting', 'go', 'early');
  await queue.consumer.processAll({ delayed: true });
}

export async function fillOrdered(factory: Factory): Promise<void> {
  const queue = factory.registerQueue({
    name: 'ledger',
    groups: { ordered: true, onDead: 'block' },
    priorities: ['high'],
    reservationTimeout: 100,
  });
  const add = (...ids: string[]): Promise<unknown> =>
    queue.addMany<string>('job', ids, (id) => ({
      id: id.replace('\n', ''),
      group: id.slice(0, -2),
    }));
  await add('blocked 1', 'blocked 2', 'held 1', 'held 2', 'cancelled 1', 'cancelled 2');
  await queue.add('job', 'dead', { id: 'dead', priority: 'high' });
  for (const message of await queue.reserve(9)) {
    if (['dead', 'blocked 1'].includes(message.id)) await message.reject(new Error('It failed'));
  }
  await queue.cancel('cancelled 1');
  await queue.add('job', 'late 1', { id: 'late 1', group: 'late', runAt: new Date('2100-01-01') });
  await add('late 2', 'paused 1', 'grüß\n 1');
  await queue.add('job', 'urgent', { id: 'urgent', priority: 'high' });
  await queue.groups.pause('paused');
}

export async function fillParked(factory: Factory): Promise<void> {
  const limited = defineTask<number>({
    name: 'job',
    limit: { key: () => 'hot', rate: { limit: 1, per: '1s' } },
    handler: () => undefined,
  });
  const queue = factory.registerQueue({ name: 'hot', tasks: [limited], minWorkers: 4 });
  await queue.groups.setLimits('limited', { rate: { limit: 1, per: '1s' } });
  await queue.addMany('job', [-1, -2], { group: 'limited' });
  await queue.addMany(
    limited,
    Array.from({ length: 60 }, (_, n) => n),
  );
  await queue.consumer.start();
  await eventually(async () => {
    if ((await queue.counts()).delayed !== 10) throw new Error('They are not parked yet');
  });
  await queue.consumer.stop();
}
