// What is still under way from before a workflow's death must not disturb it once it is retried.
import { defineTask, defineWorkflow, PermanentError } from 'taskq';
import { describe, expect, it } from 'vitest';
import { sleep } from '../../packages/core/src/util/alarm.ts';
import { SimulatedFleet, STORES } from '../rig/simulated-fleet.ts';

const MINUTE = 60_000;
const flowOf = (run, name = 'flow') =>
  defineWorkflow({ name, run: (args, flow) => run(flow, args) });
const KEPT = { id: 'w', keepResult: '100d' };

/** Fails for good at its first call with `failing`, and otherwise gives its argument. */
function failsOnce(failing) {
  let hasFailed = false;
  return (value) => {
    if (hasFailed || value !== failing) return value;
    hasFailed = true;
    throw new PermanentError('Once');
  };
}

it('on SQS, spares a workflow that is retried while a worker drops its earlier timer', async () => {
  const fleet = new SimulatedFleet({ like: 'sqs' });
  const work = failsOnce('work');
  const flow = flowOf(async (flow) => {
    await flow.waitFor('go', { timeout: '10s' });
    await flow.step('work', () => work('work'));
    return flow.waitFor('end');
  });
  const parent = flowOf((parent) => parent.call(flow).catch(() => 'failed'), 'parent');
  const { faults } = fleet.boot({ tasks: [flow, parent] });
  const { queue } = fleet.boot();
  await queue.add(parent);
  await fleet.clock.advance(1000);
  const { id } = (await queue.workflows.list()).items.find(({ task }) => task === 'flow');
  await queue.signal(id, 'go', true);
  await fleet.clock.advance(1000);
  // The worker reads the parent's journal and the workflow's own, and is slow to end that.
  let calls = 0;
  faults.choose = (method) => (method === 'journals.change' && ++calls > 2 ? 'refuse' : undefined);
  await fleet.clock.advance(10_500);
  expect(calls).toBeGreaterThan(2);
  await fleet.settle(queue.dead.retry([id]));
  faults.choose = undefined;
  await fleet.clock.advance(MINUTE);
  expect((await queue.workflows.list()).items).toMatchObject([{ id, state: 'delayed' }]);
});

it('on SQS, refuses to retry an add by name whose journal a later add has replaced', async () => {
  const fleet = new SimulatedFleet({ like: 'sqs' });
  const work = failsOnce(1);
  const charged = [];
  const flow = flowOf(async (flow, n) => {
    await flow.step('charge', () => charged.push(n));
    await flow.step('work', () => work(n));
  });
  fleet.boot({ tasks: [flow] });
  const { queue } = fleet.boot();
  for (const n of [1, 2]) {
    await queue.add('flow', n, { id: 'w' });
    await fleet.clock.advance(2000);
  }
  await expect(fleet.settle(queue.dead.retry(['w']))).rejects.toThrow('its journal is gone');
  expect(charged).toEqual([1, 2]);
  await fleet.settle(queue.workflows.restart('w'));
  await fleet.clock.advance(2000);
  expect(charged).toEqual([1, 2, 1]);
});

describe.each(STORES)('on %s, a retried workflow', (_, store) => {
  describe.each(['retry', 'restart'])('after a %s', (way) => {
    /** On SQS, its first wait leaves a message behind that arrives after ten minutes. */
    function setUp() {
      const fleet = new SimulatedFleet(store);
      const work = failsOnce('work');
      const flow = flowOf(async (flow, hasFailed) => {
        if (!hasFailed) {
          await flow.waitFor('go', { timeout: '10m' });
          await flow.step('work', () => work('work'));
          return flow.continueAsNew(true);
        }
        return flow.waitFor('end');
      });
      const parent = flowOf((parent) => parent.call(flow).catch(() => 'failed'), 'parent');
      const { queue } = fleet.boot({ tasks: [flow, parent] });
      const signal = async (id, name) => {
        await queue.signal(id, name, name);
        await fleet.clock.advance(1000);
      };
      const failAndRevive = async () => {
        await fleet.clock.advance(2000);
        const { id } = (await queue.workflows.list()).items.find(({ task }) => task === 'flow');
        await signal(id, 'go');
        await fleet.settle(way === 'retry' ? queue.dead.retry([id]) : queue.workflows.restart(id));
        if (way === 'restart') await signal(id, 'go');
        await fleet.clock.advance(1000);
        return id;
      };
      return { fleet, queue, failAndRevive };
    }

    it('is not taken for an orphan by its earlier timer', async () => {
      const { fleet, queue, failAndRevive } = setUp();
      await queue.add('parent');
      const id = await failAndRevive();
      await fleet.clock.advance(11 * MINUTE);
      expect((await queue.workflows.list()).items).toMatchObject([{ id, state: 'delayed' }]);
      expect(await queue.counts()).toMatchObject({ dead: 0, running: 0 });
    });

    it('does not get its deadline back from its earlier timer', async () => {
      const { fleet, queue, failAndRevive } = setUp();
      await queue.add('flow', undefined, { ...KEPT, deadline: new Date(5 * MINUTE) });
      await failAndRevive();
      await queue.pause();
      await fleet.clock.advance(11 * MINUTE);
      await queue.signal('w', 'end', 'end');
      await queue.resume();
      await fleet.clock.advance(MINUTE);
      expect(await queue.result('w')).toBe('end');
    });
  });

  /** The second of its two children fails once. */
  function fanOut(state) {
    const fleet = new SimulatedFleet(store);
    const item = defineTask({ name: 'item', handler: failsOnce(2) });
    const flow = flowOf((flow) => {
      if (state.isBroken) throw new Error('A bad deploy');
      return flow.callMany(item, state.items);
    });
    const { queue } = fleet.boot({ tasks: [flow, item], minWorkers: 1, maxWorkers: 1 });
    const run = async (action) => {
      await fleet.settle(action);
      await fleet.clock.advance(MINUTE);
      return (await queue.get('w')).state;
    };
    return { queue, run };
  }

  it('is woken by the rest of a fan-out, though it has died again before its call', async () => {
    const state = { items: [1, 2] };
    const { queue, run } = fanOut(state);
    expect(await run(queue.add('flow', undefined, KEPT))).toBe('dead');
    state.isBroken = true;
    expect(await run(queue.dead.retry(['w']))).toBe('dead');
    state.isBroken = false;
    expect(await run(queue.dead.retry(['w']))).toBe('done');
    expect(await queue.result('w')).toEqual([1, 2]);
  });

  it('does not take the saved results of a fan-out for those of other args', async () => {
    const state = { items: [1, 2] };
    const { queue, run } = fanOut(state);
    await run(queue.add('flow', undefined, KEPT));
    state.items = [3, 4];
    expect(await run(queue.dead.retry(['w']))).toBe('dead');
    expect((await queue.get('w')).error.code).toBe('INVALID_STATE');
  });

  describe('with a detached child that ends during the retry', () => {
    /** The calls of the retry after the first `reads` get through only once the child has ended. */
    async function retry(reads, fault) {
      const fleet = new SimulatedFleet(store);
      const work = failsOnce('work');
      const slow = defineTask({
        name: 'slow',
        handler: () => sleep(fleet.clock, 3000).then(() => 7),
      });
      const flow = flowOf(async (flow) => {
        const child = flow.call(slow, undefined, { detach: true });
        await flow.step('work', () => work('work'));
        return child;
      });
      const { queue } = fleet.boot({ tasks: [flow, slow] });
      const { queue: operator, faults } = fleet.boot();
      await queue.add(flow, undefined, KEPT);
      await fleet.clock.advance(1000);
      const dies = fault?.startsWith('hang');
      let calls = 0;
      faults.choose = (method) => {
        if (method !== 'journals.change' || calls++ < reads) return undefined;
        if (fleet.clock.now() < 3500) return 'refuse';
        faults.choose = dies ? () => 'hang' : undefined;
        return fault;
      };
      const retrying = operator.dead.retry(['w']);
      if (dies) {
        retrying.catch(() => undefined);
        await fleet.clock.advance(5 * MINUTE);
        // On SQS, a repair may have finished the first retry, and this one is then refused.
        await fleet.settle(queue.dead.retry(['w'])).catch(() => undefined);
      } else {
        await fleet.settle(retrying);
      }
      await fleet.clock.advance(10 * MINUTE);
      return queue.get('w');
    }

    it.each([
      [1, undefined],
      [2, undefined],
      [2, 'drop reply'],
      [2, 'hang'],
      [2, 'hang after'],
    ])('keeps its result after read %i, with the fault %s', async (reads, fault) => {
      expect(await retry(reads, fault)).toMatchObject({ state: 'done', result: 7 });
    });
  });

  it.each(['job', 'workflow', 'forwarded job'])(
    'adds only the failed children of a detached call again, beside a %s that is under way',
    async (kind) => {
      const fleet = new SimulatedFleet(store);
      const started = [];
      const work = (n) => {
        if (started.push(n) <= 3 && n === 1) throw new PermanentError('Twice');
        return n;
      };
      const handler = async (n, ctx) => {
        if (kind === 'forwarded job' && n === 2 && ctx.queue === 'main')
          return ctx.forward('other');
        work(n);
        if (n === 2) await sleep(fleet.clock, 10 * MINUTE);
        return n;
      };
      const run = async (flow, n) => {
        await flow.step('work', () => work(n));
        if (n === 2) await flow.sleep('10m');
        return n;
      };
      const item =
        kind === 'workflow'
          ? flowOf(run, 'item')
          : defineTask({ name: 'item', timeout: '1h', handler });
      const flow = flowOf((flow) => flow.callMany(item, [1, 2], { detach: true }));
      const { factory, queue } = fleet.boot({ tasks: [flow, item], minWorkers: 4 });
      factory.registerQueue({ name: 'other', tasks: [item], autoStart: true });
      await queue.add(flow, undefined, KEPT);
      for (let retries = 0; retries < 2; retries++) {
        await fleet.clock.advance(5000);
        await fleet.settle(queue.dead.retry(['w']));
      }
      await fleet.clock.advance(20 * MINUTE);
      expect(started.sort()).toEqual([1, 1, 1, 2]);
      expect(await queue.result('w')).toEqual([1, 2]);
    },
  );
});

describe.each(['retry', 'restart'])('on SQS, a %s beside a later add with the same id', (way) => {
  /** The add is made during the revival's nth call. Says whether there was such a call. */
  async function race(hasJournal, nth) {
    const fleet = new SimulatedFleet({ like: 'sqs' });
    const [work, done] = [failsOnce('first'), []];
    const flow = flowOf(async (flow, name) => {
      await flow.step('work', () => hasJournal && work(name));
      await flow.sleep('10s');
      await flow.step('end', () => done.push(name));
    });
    const { queue } = fleet.boot({ tasks: [flow] });
    const operator = fleet.boot();
    // One that is added by name, and is past its deadline, dies without a journal.
    const doomed = hasJournal ? {} : { delay: 1000, deadline: new Date(1001) };
    await queue.pause();
    await fleet.settle(operator.queue.add('flow', 'first', { id: 'w', ...doomed }));
    await fleet.clock.advance(2000);
    await queue.resume();
    await fleet.clock.advance(20_000);

    let [calls, adding] = [0, undefined];
    operator.faults.choose = () =>
      ++calls === nth ? (adding = queue.add(flow, 'later', { id: 'w' })) : undefined;
    const { dead, workflows } = operator.queue;
    const reviving = way === 'retry' ? dead.retry(['w']) : workflows.restart('w');
    await fleet.settle(reviving.catch(({ code }) => expect(code).toBe('INVALID_STATE')));
    await fleet.clock.advance(2 * MINUTE);
    const { dead: letters } = await queue.counts();
    expect(done.filter((name) => name === 'first').length + letters).toBe(1);
    expect(done.includes('later')).toBe((await adding)?.duplicate === false);
    return adding !== undefined;
  }

  it.each([true, false])('runs the letter or keeps it (it has a journal: %s)', async (has) => {
    let nth = 1;
    while (await race(has, nth)) nth++;
    expect(nth).toBeGreaterThan(4);
  });
});
