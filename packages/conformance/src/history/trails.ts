import assert from 'node:assert/strict';
import { defineBatchTask, defineWorkflow, type MessageStatus, type RunContext } from '@taskq/core';
import { answerOf, eventually, Latch, only, range } from '../record.ts';
import { spy } from '../tasks.ts';
import type { Case } from '../trial.ts';

/** Logs each attempt, and fails up to the one that its args name. */
function failUpTo(last: number, { attempt, log }: RunContext): string {
  void log(`attempt ${attempt}`);
  if (attempt > last) return 'fine';
  throw new Error(`failure ${attempt}`, { cause: new TypeError('the cause') });
}

function trailOf(status: MessageStatus | undefined): unknown[] {
  const history = status?.history?.map(
    ({ attempt, error }) => `${attempt} ${error.message}, ${error.cause?.message ?? ''}`,
  );
  return [status?.state, status?.logs, history];
}

const attempts = (count: number): string[] => range(count).map((n) => `attempt ${n + 1}`);
const failures = (count: number): string[] =>
  range(count).map((n) => `${n + 1} failure ${n + 1}, the cause`);

export const trailCases: Case[] = [
  {
    name: 'shows the log of a running job to another process',
    async run(t) {
      const latch = new Latch();
      const { task } = spy({
        handler: (_, { log }) =>
          log('é\0\n\ud800')
            .then(() => log(''))
            .then(() => latch.opened),
      });
      const queue = t.queue({ tasks: [task], autoStart: true });
      const completed = t.events(queue, 'completed');
      const control = t.queue();
      const { id } = await control.add(task);
      await eventually(async () =>
        assert.deepEqual(trailOf(await control.get(id)), [
          'running',
          ['é\0\n\ufffd', ''],
          undefined,
        ]),
      );
      latch.open();
      await completed.first();
      assert.ok(!((await answerOf(control.get(id))) instanceof Object));
      assert.deepEqual(await t.records(`trail:${id}`), [undefined]);
    },
  },
  {
    name: 'keeps attempts and logs through retries, death and a retry of the letter, into the result',
    async run(t) {
      let last = 3;
      const { task } = spy({
        handler: (_, ctx) => failUpTo(last, ctx),
        retryLimit: 3,
        minBackoff: 0,
      });
      const queue = t.queue({ tasks: [task] });
      const { id } = await queue.add(task, 1, { keepResult: true });
      await queue.consumer.processAll({ delayed: true });
      assert.deepEqual(trailOf(await t.queue().get(id)), ['dead', attempts(3), failures(3)]);
      last = 0;
      await queue.dead.retry([id]);
      await queue.consumer.processAll();
      assert.deepEqual(trailOf(await t.queue().get(id)), [
        'done',
        [...attempts(3), 'attempt 1'],
        failures(3),
      ]);
    },
  },
  {
    name: 'shows a job that waits for its retry, until it is cancelled or its letter deleted',
    async run(t) {
      const { task } = spy<number>({ handler: failUpTo, minBackoff: '10m' });
      const queue = t.queue({ tasks: [task] });
      await queue.add(task, 1, { id: 'waits' });
      await queue.add(task, 1, { id: 'dies', retryLimit: 1 });
      await queue.consumer.processAll();
      await queue.cancel('dies');
      assert.deepEqual(trailOf(await queue.get('waits')), ['delayed', attempts(1), failures(1)]);
      assert.deepEqual(trailOf(await queue.get('dies')), ['dead', attempts(1), failures(1)]);
      await Promise.all([queue.cancel('waits'), queue.dead.delete('all')]);
      assert.deepEqual(await t.records('trail:waits', 'trail:dies'), [undefined, undefined]);
    },
  },
  {
    name: 'gives a later add of an id a trail of its own',
    async run(t) {
      const { task } = spy<number>({ handler: failUpTo, minBackoff: '10m' });
      const queue = t.queue({ tasks: [task] });
      await queue.add(task, 1, { id: 'again' });
      await queue.consumer.processAll();
      await queue.purge();
      assert.ok(!((await answerOf(queue.get('again'))) instanceof Object));
      await queue.add(task, 0, { id: 'again', keepResult: true });
      await queue.consumer.processAll();
      assert.deepEqual(trailOf(await queue.get('again')), ['done', attempts(1), undefined]);
    },
  },
  {
    name: 'logs for every item of a batch, and from the steps of a workflow once',
    when: ({ journals }) => journals,
    async run(t) {
      const batch = defineBatchTask({
        name: 'batch',
        size: 2,
        wait: '1s',
        handler: (_, { log }) => log('all'),
      });
      const flow = defineWorkflow({
        name: 'flow',
        async run(_, steps) {
          await steps.step('first', ({ log }) => log('one'));
          await steps.sleep(50);
          await steps.step('second', ({ log }) => log('two'));
        },
      });
      const queue = t.queue({ tasks: [batch, flow] });
      const added = [
        ...(await queue.addMany(batch, range(2), { keepResult: true })),
        await queue.add(flow, 1, { keepResult: true }),
      ];
      await queue.consumer.processAll({ delayed: true });
      const statuses = await Promise.all(added.map(({ id }) => queue.get(id)));
      assert.deepEqual(
        statuses.map((status) => status?.logs),
        [['all'], ['all'], ['one', 'two']],
      );
    },
  },
];

export const doneCases: Case[] = [
  {
    name: 'keeps the latest with args, result and trail, for any process to list, search and get',
    when: ({ archives }) => archives,
    async run(t) {
      const { task } = spy<{ n: number; at: Date }>({
        handler: ({ n }, ctx) => failUpTo(n === 4 ? 1 : 0, ctx) + String(n),
        minBackoff: 0,
      });
      const queue = t.queue({ tasks: [task], keepDone: { maxCount: 3 }, autoStart: true });
      const completed = t.events(queue, 'completed');
      for (const n of range(5)) {
        await queue.add(task, { n, at: new Date(n) }, { id: `job-${n}` });
        await completed.reach(n + 1);
      }
      const control = t.queue();
      const first = await control.list('done', { limit: 2 });
      const rest = await control.list('done', { cursor: first.cursor });
      assert.deepEqual(
        [...first.items, ...rest.items].map(({ result }) => result),
        ['fine4', 'fine3', 'fine2'],
      );
      const job = only((await control.list('done', { task: 'work', search: '"n":4' })).items);
      assert.deepEqual(await control.get('job-4'), job);
      assert.deepEqual(
        [job.args, job.attempts, job.error, ...trailOf(job)],
        [{ n: 4, at: new Date(4) }, 1, undefined, 'done', attempts(2), failures(1)],
      );
      assert.ok(
        job.doneAt >= job.addedAt && !((await answerOf(control.get('job-1'))) instanceof Object),
      );
    },
  },
  {
    name: 'leaves out what is too large or cannot be stored, and lets a job expire',
    when: ({ archives }) => archives,
    async run(t) {
      const { task } = spy<boolean>({
        handler: (isLarge) => (isLarge ? 'x'.repeat(300_000) : () => undefined),
      });
      const queue = t.queue({
        tasks: [task],
        keepDone: { maxAge: 3000 + 2 * t.tolerance },
        autoStart: true,
      });
      const completed = t.events(queue, 'completed');
      await queue.addMany(task, [true, false]);
      await completed.reach(2);
      assert.deepEqual(
        (await queue.list('done')).items.map(({ omitted }) => omitted),
        [['result'], ['result']],
      );
      assert.deepEqual(t.logs, []);
      const control = t.queue();
      await eventually(async () => assert.deepEqual((await control.list('done')).items, []));
    },
  },
  {
    name: 'is off by default, and says how to turn it on',
    when: ({ archives }) => archives,
    run: (t) =>
      assert.rejects(t.queue().list('done'), { code: 'INVALID_OPTION', message: /"keepDone"/ }),
  },
  {
    name: 'is refused by a coordinator without archives',
    when: ({ archives }) => !archives,
    async run(t) {
      assert.throws(() => t.queue({ keepDone: true }), { code: 'UNSUPPORTED' });
      await assert.rejects(t.queue().list('done'), { code: 'UNSUPPORTED' });
    },
  },
];
