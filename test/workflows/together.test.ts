// What the other features mean for a workflow that is waiting.
import { defineBatchTask, defineTask, defineWorkflow, PermanentError } from 'taskq';
import { createTestFactory } from 'taskq/testing';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { sleep } from '../../packages/core/src/util/alarm.ts';
import { range } from '../rig/fixtures.ts';
import { SimulatedFleet, STORES } from '../rig/simulated-fleet.ts';

const HOUR = 3_600_000;
const echo = defineTask({ name: 'echo', handler: (value) => value });
const sleeper = (options) =>
  defineWorkflow({
    name: 'flow',
    run: (time, flow) => flow.sleep(time).then(() => time),
    ...options,
  });

describe.each(STORES)('on %s', (_, store) => {
  function setUp(tasks, options) {
    const factory = createTestFactory({ ...store, failOnDead: false, now: new Date(0) });
    onTestFinished(() => factory.close());
    const queue = factory.registerQueue({ name: 'main', tasks, ...options });
    const completed = [];
    queue.consumer.on('completed', ({ result }) => completed.push(result));
    return { factory, queue, completed };
  }

  it('does not count a wait against the timeout, or against a limit on concurrency', async () => {
    const flow = sleeper({ timeout: '1s', limit: { concurrency: 1 } });
    const { factory, queue, completed } = setUp([flow], { workerLimit: 1 });
    await queue.addMany(flow, ['1h', '1h', '1h']);
    await factory.advance('61m');
    expect([completed, await queue.totals()]).toMatchObject([['1h', '1h', '1h'], { done: 3 }]);
  });

  it('takes a token of a rate limit for each turn', async () => {
    const { factory, queue, completed } = setUp([sleeper()], {
      rateLimit: { limit: 1, per: '1m' },
    });
    await queue.add('flow', '1s');
    await factory.advance('59s');
    expect(completed).toEqual([]);
    await factory.advance('5s');
    expect(completed).toEqual(['1s']);
  });

  it('stays asleep in a paused queue, and through runNow', async () => {
    const { factory, queue, completed } = setUp([sleeper()]);
    const { id } = await queue.add('flow', '1h');
    await factory.advance('1m');
    await queue.runNow(id).catch(({ code }) => expect(code).toBe('UNSUPPORTED'));
    await factory.advance('1m');
    await queue.pause();
    await factory.advance('2h');
    expect([completed, (await queue.get(id)).state]).toEqual([[], 'ready']);
    await queue.resume();
    await factory.advance('1s');
    expect(completed).toEqual(['1h']);
  });

  it('runs the fallback at its deadline, and cancels its children', async () => {
    const fallback = vi.fn();
    const run = (_, flow) => flow.call(echo, 'child', { delay: '3d' });
    const { factory, queue, completed } = setUp([
      defineWorkflow({ name: 'flow', run, fallback }),
      echo,
    ]);
    const { id } = await queue.add('flow', 'args', { deadline: new Date(24 * HOUR) });
    await factory.advance('25h');
    expect(fallback.mock.calls).toMatchObject([['args', { id }, { code: 'DEADLINE' }]]);
    await factory.drain();
    expect(completed).toEqual([]);

    // The retry has no deadline, and adds the child again.
    const retrying = queue.dead.retry([id]);
    await factory.advance('1m');
    await retrying;
    await factory.drain();
    expect(completed).toEqual(['child', 'child']);
  });

  it('adds again on a retry only the children that have no result', async () => {
    const runs = [];
    const handler = (n) => {
      if (runs.push(n) === 2) throw new PermanentError('Not yet');
      return n;
    };
    const child = defineTask({ name: 'child', handler });
    const run = (_, flow) => flow.callMany(child, [0, 1, 2]);
    const { factory, queue } = setUp([defineWorkflow({ name: 'flow', run }), child]);
    const { id } = await queue.add('flow', undefined, { keepResult: true });
    await factory.drain();
    await Promise.all([queue.dead.retry([id]), factory.advance('1m')]);
    expect([await queue.result(id), runs.toSorted()]).toEqual([
      [0, 1, 2],
      [0, 1, 1, 2],
    ]);
  });

  it('retries the other dead letters, and says which workflow it refuses', async () => {
    const step = (flow) => flow.step('s', () => Promise.reject(new PermanentError('No')));
    const run = (_, flow) => step(flow).finally(() => flow.step('undo', () => 0));
    const flaky = defineTask({
      name: 'flaky',
      handler: vi.fn().mockRejectedValueOnce(new PermanentError('No')),
    });
    const { factory, queue } = setUp([defineWorkflow({ name: 'flow', run }), flaky]);
    await queue.add('flow', undefined, { id: 'w' });
    await queue.add(flaky, undefined, { delay: '1s' });
    await factory.drain();
    const retrying = queue.dead.retry('all').catch(({ message }) => message);
    await factory.advance('1m');
    expect(await retrying).toMatch(/"w" cannot be retried.*1 were retried/);
    expect((await queue.counts()).dead).toBe(1);
  });

  it('holds its once key through a sleep of 100 days', async () => {
    const { factory, queue } = setUp([sleeper()]);
    const add = async () =>
      (await queue.add('flow', '100d', { once: { until: 'done' } })).duplicate;
    await add();
    await factory.advance('99d');
    expect(await add()).toBe(true);
    await factory.advance('2d');
    expect(await add()).toBe(false);
  });

  it('makes a schedule with `overlap: false` skip ticks until it has ended', async () => {
    const { factory, queue } = setUp([sleeper()]);
    queue.schedule('flow', '150m', { every: '1h', overlap: false });
    await factory.advance('5h');
    expect(factory.added(queue).map(({ headers }) => headers['taskq-tick'].slice(11, 13))).toEqual([
      '01',
      '04',
    ]);
  });

  it('is replaced by a debounced add, like a job that waits for a retry', async () => {
    const { factory, queue, completed } = setUp([sleeper()]);
    const options = { once: { key: 'k', debounce: '1s' }, keepResult: true };
    const { id } = await queue.add('flow', '1h', options);
    await factory.advance('1m');
    await queue.add('flow', '2h', options);
    await expect(queue.result(id)).rejects.toMatchObject({ code: 'CANCELLED' });
    await factory.drain();
    expect([completed, (await queue.workflows.list()).items]).toEqual([['2h'], []]);
  });

  it('passes each turn through middleware, and each child through that for adds', async () => {
    const run = (_, flow) => flow.call(echo, 'result');
    const { factory, queue } = setUp([defineWorkflow({ name: 'flow', run }), echo]);
    const seen = [];
    queue.use({
      add: ({ task }, next) => seen.push(`add ${task}`) && next(),
      async handle({ task, attempt }, next) {
        if (seen.length === 1 && attempt === 1) throw new Error('Not ready');
        const result = await next();
        if (task === 'flow') seen.push(result);
      },
    });
    await queue.add('flow');
    await factory.drain();
    expect(seen).toEqual(['add flow', 'add echo', undefined, 'result']);
  });

  it('gets the outcomes of a batch task, of a discarded child and of one from queue.reserve', async () => {
    const handler = (items) => items.find(({ args }) => args === 1).fail(new PermanentError('One'));
    const batch = defineBatchTask({
      name: 'batch',
      size: 2,
      wait: '1s',
      handler,
      fallback: (_, ctx) => ctx.discard(),
    });
    const run = async (_, flow) => [
      (await flow.callMany(batch, [0, 1], { settled: true })).map(({ status }) => status),
      await flow.call('manual', 1, { queue: 'other' }),
    ];
    const { factory, queue, completed } = setUp([defineWorkflow({ name: 'flow', run }), batch]);
    await queue.add('flow');
    await factory.drain();
    const [message] = await factory.registerQueue({ name: 'other' }).reserve(1);
    await message.delete('by hand');
    await factory.drain();
    expect(completed.at(-1)).toEqual([['fulfilled', 'rejected'], 'by hand']);
  });

  it('forgets a finished journal', async () => {
    const fleet = new SimulatedFleet(store);
    const { queue } = fleet.boot({ tasks: [sleeper()] });
    const { journals } = fleet.backend.open({ clock: fleet.clock }).coordinator;
    await queue.addMany('flow', [1, 1], (_, n) => ({ id: String(n), keepResult: n === 1 && '3d' }));
    const sizes = async () =>
      (await journals.change('main', [{ id: '0' }, { id: '1' }])).map((each) => each?.size);
    await fleet.clock.advance(1000);
    expect(await sizes()).toEqual([0, 3]);
    await fleet.clock.advance(48 * HOUR);
    expect(await sizes()).toEqual([undefined, 3]);
    await fleet.clock.advance(48 * HOUR);
    expect(await sizes()).toEqual([undefined, undefined]);
  });

  it('stops between two steps, and so repeats none', async () => {
    const fleet = new SimulatedFleet(store);
    const started = [];
    const flow = defineWorkflow({
      name: 'flow',
      async run(_, flow) {
        for (const n of range(20))
          await flow.step('s', () => started.push(n) && sleep(fleet.clock, 7000));
      },
    });
    const first = fleet.boot({ tasks: [flow] });
    await first.queue.add(flow);
    await fleet.clock.advance(10_000);
    await fleet.settle(first.queue.consumer.stop());
    expect(started).toEqual([0, 1]);
    fleet.boot({ tasks: [flow] });
    await fleet.clock.advance(HOUR);
    expect([started, fleet.logs]).toEqual([range(20), []]);
  });

  it('makes processAll wait for a sleep only with `delayed`', async () => {
    const fleet = new SimulatedFleet(store);
    const { queue } = fleet.boot({ tasks: [sleeper()], autoStart: false });
    const { id } = await queue.add('flow', '1h', { keepResult: true });
    await fleet.settle(queue.consumer.processAll());
    expect((await queue.get(id)).state).toBe('delayed');
    await fleet.settle(queue.consumer.processAll({ delayed: true }), 60_000);
    expect(await queue.result(id)).toBe('1h');
  });
});
