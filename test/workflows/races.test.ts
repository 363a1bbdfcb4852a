// Outages, retries and second adds at awkward moments.
import { defineTask, defineWorkflow, PermanentError } from 'taskq';
import { describe, expect, it } from 'vitest';
import { sleep } from '../../packages/core/src/util/alarm.ts';
import { SimulatedFleet, STORES } from '../rig/simulated-fleet.ts';

const HOUR = 3_600_000;
const echo = defineTask({ name: 'echo', handler: (value) => value });
const refuse = (text) => () => Promise.reject(new PermanentError(text));
const flowOf = (run, name = 'flow') =>
  defineWorkflow({ name, run: (args, flow) => run(flow, args) });
const KEPT = { id: 'w', keepResult: '100d' };

/** From its first call of that method on, the process answers nothing. */
function dieAt({ faults }, method, isDue = () => true) {
  let isDead = false;
  faults.choose = (called) => {
    isDead ||= called === method && isDue();
    return isDead ? 'hang' : undefined;
  };
}

describe.each(STORES)('on %s', (_, store) => {
  /** Runs a workflow until it is dead, and then retries it. */
  async function retried(fleet, tasks) {
    const { queue } = fleet.boot({ tasks });
    await queue.add('flow', undefined, KEPT);
    await fleet.clock.advance(60_000);
    expect((await queue.get('w')).state).toBe('dead');
    await fleet.settle(queue.dead.retry(['w']));
    await fleet.clock.advance(2 * HOUR);
    return queue.result('w');
  }
  const failOnce = (flow, state) =>
    flow.step('flaky', () =>
      state.hasFailed ? undefined : ((state.hasFailed = true), refuse('Once')()),
    );

  it('keeps through a retry the failure of a fan-out that the code has dealt with', async () => {
    const [fleet, state] = [new SimulatedFleet(store), {}];
    const handler = (n) =>
      state.hasFailed ? n : n === 0 ? refuse('No')() : sleep(fleet.clock, HOUR);
    const item = defineTask({ name: 'item', handler });
    const flow = flowOf(async (flow) => {
      const outcome = await flow
        .callMany(item, [0, 1])
        .catch(() => flow.step('refund', () => 'refunded'));
      await failOnce(flow, state);
      return outcome;
    });
    expect(await retried(fleet, [flow, item])).toBe('refunded');
  });

  it('still gets the result of a detached child after a retry', async () => {
    const state = {};
    const flow = flowOf(async (flow) => {
      const child = flow.call(echo, 7, { detach: true, delay: '10m' });
      await failOnce(flow, state);
      return child;
    });
    expect(await retried(new SimulatedFleet(store), [flow, echo])).toBe(7);
  });

  it('refuses a retry after a compensation, though another failure came later', async () => {
    const fleet = new SimulatedFleet(store);
    const flow = flowOf(async (flow) => {
      const slow = flow.step('slow', () => sleep(fleet.clock, 1000).then(refuse('Slow')));
      await Promise.all([flow.step('quick', refuse('Quick')), slow]).finally(() =>
        flow.step('refund', () => sleep(fleet.clock, 2000)),
      );
    });
    await expect(retried(fleet, [flow])).rejects.toThrow('cannot be retried');
  });

  it('goes on with a request that has started, though its worker dies and its wait ends', async () => {
    const fleet = new SimulatedFleet(store);
    const ran = [];
    const flow = flowOf(async (flow, name) => {
      for (const step of ['charge', 'ship'])
        await flow.step(step, () => ran.push(`${name} ${step}`));
    });
    const victim = fleet.boot({ tasks: [flow] });
    dieAt(victim, 'journals.change', () => ran.length === 2);
    const { queue } = fleet.boot();
    const ask = (name) =>
      fleet.settle(queue.request(flow, name, { wait: '1s' }).catch(({ code }) => code));
    expect(await ask('started')).toBe('TIMEOUT');
    await fleet.clock.advance(60_000);
    expect(await ask('unstarted')).toBe('TIMEOUT');
    fleet.boot({ tasks: [flow] });
    await fleet.clock.advance(60_000);
    expect(ran).toEqual(['started charge', 'started ship', 'started ship']);
  });

  it('goes on with a request that is handed back right after continueAsNew', async () => {
    const fleet = new SimulatedFleet(store);
    const ran = [];
    const flow = flowOf(async (flow, name) => {
      await flow.step(name, () => ran.push(name));
      if (name === 'charge') return flow.continueAsNew('ship');
    });
    const first = fleet.boot({ tasks: [flow] });
    // The first write after the step saves that, and the second begins anew.
    let writes = 0;
    first.faults.choose = (method) =>
      method === 'journals.change' && ran.length > 0 && ++writes === 2 ? 'hang after' : undefined;
    const asking = fleet.boot().queue.request(flow, 'charge', { wait: '1s' });
    await expect(fleet.settle(asking)).rejects.toMatchObject({ code: 'TIMEOUT' });
    await fleet.settle(first.queue.consumer.stop({ timeout: 0 }));
    fleet.boot({ tasks: [flow] });
    await fleet.clock.advance(60_000);
    expect(ran).toEqual(['charge', 'ship']);
  });

  it.each([
    ['its first step', ['step', 'step', 'end']],
    ['its fallback', ['fallback', 'fallback']],
  ])('goes on with a request that has saved nothing when a stop cuts off %s', async (_, runs) => {
    const fleet = new SimulatedFleet(store);
    const ran = [];
    const work = (name) => () => {
      ran.push(name);
      return sleep(fleet.clock, 20_000);
    };
    const flow = defineWorkflow({
      name: 'flow',
      fallback: work('fallback'),
      async run(_, flow) {
        if (runs[0] === 'fallback') throw new Error('Failed');
        await flow.step('step', work('step'));
        ran.push('end');
      },
    });
    const first = fleet.boot({ tasks: [flow] });
    const asking = fleet.boot().queue.request(flow, undefined, { wait: '1s' });
    await expect(fleet.settle(asking)).rejects.toMatchObject({ code: 'TIMEOUT' });
    await fleet.settle(first.queue.consumer.stop({ timeout: '2s' }));
    fleet.boot({ tasks: [flow] });
    await fleet.clock.advance(60_000);
    expect(ran).toEqual(runs);
  });

  it("saves a step while a child's queue takes no adds", async () => {
    const fleet = new SimulatedFleet(store);
    let runs = 0;
    const work = () => sleep(fleet.clock, 100_000).then(() => ++runs);
    const flow = flowOf((flow) =>
      Promise.all([flow.step('s', work), flow.call(echo, 'child', { queue: 'other' })]),
    );
    const { queue, faults } = fleet.boot({ tasks: [flow] });
    fleet.boot({ name: 'other', tasks: [echo] });
    faults.plan('add', 'block', Infinity, 'other');
    await queue.add(flow, undefined, KEPT);
    await fleet.clock.advance(300_000);
    faults.clear();
    await fleet.clock.advance(60_000);
    expect([await queue.result('w'), runs]).toEqual([[1, 'child'], 1]);
  });

  it('runs a child workflow once that is called by name, and added again after a crash', async () => {
    const fleet = new SimulatedFleet(store);
    let runs = 0;
    const inner = flowOf((flow) => flow.step('s', () => ++runs), 'inner');
    const flow = flowOf((flow) => flow.call('inner', undefined, { queue: 'other' }));
    const victim = fleet.boot({ tasks: [flow] });
    dieAt(victim, 'journals.change', () => victim.faults.calls('add') > 0);
    await fleet.boot().queue.add(flow, undefined, KEPT);
    await fleet.clock.advance(1000);
    const { queue } = fleet.boot({ tasks: [flow] });
    await fleet.clock.advance(60_000);
    fleet.boot({ name: 'other', tasks: [inner], maxWorkers: 1, reservationSize: 1 });
    await fleet.clock.advance(60_000);
    expect([await queue.result('w'), runs]).toEqual([1, 1]);
  });

  it("remembers a signal's key across continueAsNew", async () => {
    const fleet = new SimulatedFleet(store);
    const got = [];
    const flow = flowOf(async (flow) => {
      const value = await flow.waitFor('n');
      await flow.step('note', () => got.push(value));
      return flow.continueAsNew();
    });
    const { queue } = fleet.boot({ tasks: [flow] });
    await queue.add(flow, undefined, KEPT);
    for (const key of ['a', 'b', 'a', 'c']) {
      await queue.signal('w', 'n', key, { key });
      await fleet.clock.advance(1000);
    }
    expect(got).toEqual(['a', 'b', 'c']);
  });

  it('does not take a child for gone that is forwarded while it is looked for', async () => {
    const fleet = new SimulatedFleet(store);
    const handler = (_, ctx) =>
      ctx.queue === 'far'
        ? 'arrived'
        : sleep(fleet.clock, 10_100).then(() => ctx.forward('far', { delay: '5s' }));
    const moving = defineTask({ name: 'moving', handler });
    const flow = flowOf((flow) => flow.call(moving, undefined, { queue: 'near' }));
    const slowly =
      (find) =>
      async (name, ...rest) =>
        sleep(fleet.clock, name === 'near' ? 200 : 0).then(() => find(name, ...rest));
    const { queue } = fleet.boot({ tasks: [flow] }, (backend) => ({
      ...backend,
      byId: backend.byId && { ...backend.byId, find: slowly(backend.byId.find) },
    }));
    for (const name of ['near', 'far']) fleet.boot({ name, tasks: [moving] });
    await queue.add(flow, undefined, KEPT);
    await fleet.clock.advance(60_000);
    expect(await fleet.settle(queue.result('w'))).toBe('arrived');
  });

  it('loses no result and keeps no key through a second add by name', async () => {
    const fleet = new SimulatedFleet(store);
    fleet.boot({ tasks: [flowOf((flow, n) => flow.sleep('20m').then(() => n))] });
    const { queue } = fleet.boot();
    const once = { key: 'k', until: 'done' };
    await queue.add('flow', 1, KEPT);
    await fleet.clock.advance(1000);
    await queue.add('flow', 2, { ...KEPT, once });
    await fleet.clock.advance(HOUR);
    expect([await queue.result('w'), (await queue.add('flow', 3, { once })).duplicate]).toEqual([
      1,
      false,
    ]);
  });

  it('makes no dead letter of a timer that outlasts its finished workflow in a paused queue', async () => {
    const fleet = new SimulatedFleet(store);
    const { queue } = fleet.boot({
      tasks: [flowOf((flow) => flow.waitFor('go', { timeout: '10m' }))],
    });
    await queue.add('flow', undefined, { id: 'w' });
    await fleet.clock.advance(1000);
    await queue.signal('w', 'go', true);
    await fleet.clock.advance(1000);
    await queue.pause();
    await fleet.clock.advance(48 * HOUR);
    await queue.resume();
    await fleet.clock.advance(1000);
    expect(await queue.counts()).toMatchObject({ ready: 0, delayed: 0, dead: 0 });
  });

  it('ends a turn that middleware has given up on', async () => {
    const fleet = new SimulatedFleet(store);
    const signals = [];
    const work = ({ signal }) => signals.push(signal) && sleep(fleet.clock, HOUR);
    const { queue } = fleet.boot({ tasks: [flowOf((flow) => flow.step('long', work))] });
    queue.use({
      handle: (_, next) => Promise.race([next(), sleep(fleet.clock, 1000).then(refuse('Slow'))]),
    });
    await queue.add('flow', undefined, KEPT);
    await fleet.clock.advance(2000);
    expect([signals.map(({ aborted }) => aborted), (await queue.get('w')).state]).toEqual([
      [true],
      'dead',
    ]);
  });

  it('forgets a dead workflow when its letter is deleted', async () => {
    const fleet = new SimulatedFleet(store);
    const { queue } = fleet.boot({ tasks: [flowOf(refuse('No'))] });
    await queue.add('flow', undefined, { id: 'w' });
    await fleet.clock.advance(1000);
    await fleet.settle(queue.dead.delete('all'));
    expect(await queue.get('w')).toBeUndefined();
  });
});

it('logs nothing about a background call that the close cuts off', async () => {
  const fleet = new SimulatedFleet({});
  const { factory, faults } = fleet.boot({ tasks: [echo] });
  faults.plan('records.exchange', 'hang');
  void factory
    .queues()[0]
    .isPaused()
    .catch(() => undefined);
  await fleet.clock.advance(0);
  await fleet.settle(factory.close({ timeout: 0 }));
  await fleet.clock.advance(1000);
  expect(fleet.logs).toEqual([]);
});

it.each([
  ['with its definition', true],
  ['by name', false],
])(
  'keeps on SQS the dead letter and the result of an id that is added again %s',
  async (_, isListed) => {
    const fleet = new SimulatedFleet({ like: 'sqs' });
    const worker = fleet.boot({
      tasks: [flowOf((flow, waits) => (waits ? flow.waitFor('go') : refuse('No')()))],
    });
    const { queue } = isListed ? worker : fleet.boot();
    for (const waits of [false, true]) {
      await queue.add('flow', waits, KEPT);
      await fleet.clock.advance(1000);
    }
    for (const revive of [() => queue.workflows.restart('w'), () => queue.dead.retry('all')])
      await expect(fleet.settle(revive())).rejects.toMatchObject({ code: 'INVALID_STATE' });
    await queue.signal('w', 'go', 'later');
    await fleet.clock.advance(1000);
    expect([(await queue.counts()).dead, await queue.result('w')]).toEqual([1, 'later']);
  },
);
