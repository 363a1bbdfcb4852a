// Groups together with other features, over times that only a virtual clock makes quick.
import { defineBatchTask, defineTask, Factory } from 'taskq';
import { memoryBackend } from 'taskq/memqueue';
import { expect, it } from 'vitest';
import { sleep } from '../packages/core/src/util/alarm.ts';
import { VirtualClock } from '../packages/memqueue/src/testing/virtual-clock.ts';

const logger = { warn() {}, error() {} };

function setUp(like) {
  const [clock, backend] = [new VirtualClock(0), memoryBackend({ like })];
  const starts = {};
  /** Notes when the run starts, and takes `ms`. */
  const run = async ({ name, ms = 0 }) => {
    if (name) starts[name] = clock.now();
    if (ms > 0) await sleep(clock, ms);
  };
  const task = defineTask({ name: 'work', handler: run });
  return {
    clock,
    starts,
    run,
    task,
    /** The queue, as one more process has it. */
    open: (options) =>
      new Factory({ backend, clock, logger }).registerQueue({
        name: 'main',
        tasks: [task],
        autoStart: true,
        ...options,
      }),
  };
}

const named = (...names) => names.map((name) => ({ name }));
const HOURLY = { rate: { limit: 1, per: '1h' } };

it('gives a group a shorter window with its new rate, and no fresh one with the same rate', async () => {
  const { clock, starts, task, open } = setUp();
  const queue = open({ groups: HOURLY });
  await queue.addMany(task, named('a1', 'a2'), { group: 'a' });
  await clock.advance(1000);
  await queue.groups.setLimits('a', HOURLY);
  await clock.advance(1000);
  await queue.groups.setLimits('a', { rate: { limit: 1, per: '1s' } });
  await clock.advance(5000);
  expect(starts).toEqual({ a1: 0, a2: 3000 });
});

it.each([
  [HOURLY, {}, 2000],
  [HOURLY, { rate: { limit: 2, per: '1h' } }, 2000],
  [HOURLY, { rate: { limit: 1, per: '1s' } }, 3000],
  [{ concurrency: 1 }, { concurrency: 2 }, 2000],
])('applies deployed limits to a group that waits (%j to %j)', async (before, after, a2) => {
  const { clock, starts, task, open } = setUp();
  const old = open({ groups: before, maxWorkers: 1 });
  await old.addMany(task, [{ name: 'a1', ms: 60_000 }, { name: 'a2' }], { group: 'a' });
  await clock.advance(1000);
  void old.consumer.stop({ timeout: '1h' });
  open({ groups: after });
  await clock.advance(5000);
  expect(starts).toEqual({ a1: 0, a2 });
});

const SHORT_LEASE = { groups: { ordered: true }, reservationTimeout: '8s', minWorkers: 4 };

it('holds an ordered group for all of a long run whose id a debounced add has taken', async () => {
  const { clock, starts, task, open } = setUp();
  const queue = open(SHORT_LEASE);
  const same = { group: 'a', id: 'a', once: { key: 'a', debounce: 10 } };
  await queue.add(task, { name: 'old', ms: 21_000 }, same);
  await clock.advance(100);
  await queue.add(task, { name: 'next' }, same);
  await clock.advance(30_000);
  expect(starts).toEqual({ old: 10, next: 21_010 });
});

it('holds an ordered group for all of a long batch in which its message was cancelled', async () => {
  const { clock, starts, run, task, open } = setUp();
  const handler = () => run({ name: 'batch', ms: 21_000 });
  const batch = defineBatchTask({ name: 'batch', size: 2, wait: 100, handler });
  const queue = open({ ...SHORT_LEASE, tasks: [task, batch] });
  await queue.addMany(batch, ['a', 'b'], (group) => ({ group, id: group }));
  await queue.add(task, { name: 'next' }, { group: 'a' });
  await clock.advance(1000);
  await queue.cancel('a');
  await clock.advance(30_000);
  expect(starts).toEqual({ batch: 0, next: 21_000 });
});

it("gives a group's token to an urgent message, and not to a less urgent one that waits", async () => {
  const { clock, starts, run, task, open } = setUp();
  const slow = defineTask({ name: 'slow', limit: { concurrency: 1 }, handler: run });
  const groups = { rate: { limit: 1, per: '1s' } };
  const queue = open({ groups, tasks: [task, slow], minWorkers: 4 });
  await queue.add(slow, { ms: 60_000 });
  await clock.advance(0);
  await queue.add(slow, { name: 'waiting' }, { group: 'a' });
  await clock.advance(1500);
  await queue.add(task, { name: 'urgent' }, { group: 'a', priority: 'high' });
  await clock.advance(5000);
  expect(starts).toEqual({ urgent: 1500 });
});

it("frees a group's slot from a fetched message that more urgent ones keep waiting", async () => {
  const { clock, starts, task, open } = setUp();
  const queue = open({ groups: { concurrency: 1 }, maxWorkers: 1, bufferSize: 5 });
  await queue.addMany(task, Array(10).fill({ ms: 20 }), { priority: 'low' });
  await clock.advance(150);
  await queue.add(task, { name: 'low' }, { group: 'a', priority: 'low' });
  await clock.advance(5);
  await queue.addMany(task, Array(300).fill({ ms: 20 }));
  await queue.add(task, { name: 'high' }, { group: 'a', priority: 'high' });
  await clock.advance(7000);
  expect(starts.high).toBeLessThan(2500);
  expect(starts.low).toBeGreaterThan(6000);
});

it('applies a deployed shorter rate to a group that the coordinator limits', async () => {
  const { clock, starts, task, open } = setUp('sqs');
  const old = open({ groups: HOURLY });
  await old.addMany(task, named('a1', 'a2'), { group: 'a' });
  await clock.advance(1000);
  void old.consumer.stop();
  open({ groups: { rate: { limit: 1, per: '1s' } } });
  await clock.advance(5000);
  expect(starts).toEqual({ a1: 0, a2: 2000 });
});

it.each([undefined, 'same'])(
  'returns the group token of a fetched message that a debounce replaces (id: %s)',
  async (id) => {
    const { clock, starts, task, open } = setUp();
    // It fetches, but starts nothing at first.
    const take = (count) => ({ granted: clock.now() < 5000 ? 0 : count, retryAfter: 100 });
    const queue = open({ groups: HOURLY, rateLimiter: { take } });
    for (const name of ['first', 'second', 'third']) {
      await queue.add(task, { name }, { group: 'a', id, once: { key: 'k', debounce: 100 } });
      await clock.advance(1000);
    }
    await clock.advance(5000);
    expect(Object.keys(starts)).toEqual(['third']);
  },
);
