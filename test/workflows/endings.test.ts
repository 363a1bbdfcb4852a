// What is left of a workflow that has ended, in each of the ways in which it can.
import { defineWorkflow, PermanentError } from 'taskq';
import { describe, expect, it } from 'vitest';
import { sleep } from '../../packages/core/src/util/alarm.ts';
import { SimulatedFleet, STORES } from '../rig/simulated-fleet.ts';

const MINUTE = 60_000;
const flowOf = (run, options) =>
  defineWorkflow({ name: 'flow', ...options, run: (args, flow) => run(flow, args) });
const KEPT = { id: 'w', keepResult: '100d' };

describe.each(STORES)('on %s', (_, store) => {
  it('clears the progress that a step has given on another worker', async () => {
    const fleet = new SimulatedFleet(store);
    const tasks = [
      flowOf((flow) => flow.step('s', () => flow.progress(1)).then(() => flow.sleep('1m'))),
    ];
    const first = fleet.boot({ tasks });
    await first.queue.add('flow', undefined, KEPT);
    await fleet.clock.advance(1000);
    await fleet.settle(first.factory.close());
    const { queue } = fleet.boot({ tasks });
    await fleet.clock.advance(2 * MINUTE);
    expect((await queue.get('w')).state).toBe('done');
    await queue.add('flow', undefined, { id: 'w', delay: '1m' });
    expect(await queue.get('w')).not.toHaveProperty('progress');
  });

  it.each([
    ['by itself', new Error('Not now'), 0],
    ['with dead.retry', new PermanentError('No'), 1],
  ])('goes on %s if middleware fails after the code has succeeded', async (_, error, dead) => {
    const fleet = new SimulatedFleet(store);
    let [runs, turns] = [0, 0];
    const flow = flowOf((flow) => flow.step('s', () => ++runs), { minBackoff: 100 });
    const { queue } = fleet.boot({ tasks: [flow], reservationTimeout: '1m' });
    queue.use({
      handle: (_, next) =>
        next().then((result) => (++turns === 1 ? Promise.reject(error) : result)),
    });
    await queue.add(flow, undefined, KEPT);
    await fleet.clock.advance(3000);
    expect((await fleet.settle(queue.dead.retry(['w']))).count).toBe(dead);
    await fleet.clock.advance(1000);
    expect([await queue.result('w'), runs, turns]).toEqual([1, 1, 2]);
  });

  it('is not replaced by a debounced add that shares only its id', async () => {
    const fleet = new SimulatedFleet(store);
    const { queue } = fleet.boot({ tasks: [flowOf((flow, n) => flow.sleep('20m').then(() => n))] });
    const add = async (n, id, key) => {
      const once = key && { key, debounce: '1s' };
      const { duplicate } = await fleet.settle(queue.add('flow', n, { ...KEPT, id, once }));
      await fleet.clock.advance(2000);
      return duplicate;
    };
    await add(1, 'plain');
    await add(2, 'keyed', 'a');
    const answers = [
      await add(3, 'plain', 'b'),
      await add(4, 'keyed', 'a'),
      await add(5, 'keyed', 'b'),
    ];
    await fleet.clock.advance(30 * MINUTE);
    expect([answers, await queue.result('plain'), await queue.result('keyed')]).toEqual([
      [true, false, true],
      1,
      4,
    ]);
  });

  it('cancels the children of a cancel that was cut short, though the id is used again', async () => {
    const fleet = new SimulatedFleet(store);
    const inner = flowOf((flow) => flow.waitFor('never'), { name: 'inner' });
    const { queue } = fleet.boot({
      tasks: [flowOf((flow, calls) => calls && flow.call(inner)), inner],
    });
    await queue.add('flow', true, { id: 'w' });
    await fleet.clock.advance(1000);
    // It dies when it has ended the journal. Where messages are copied, it reads that twice first.
    const victim = fleet.boot();
    let callsLeft = store.like ? 3 : 1;
    victim.faults.choose = (method) =>
      method === 'journals.change' && callsLeft-- <= 0 ? 'hang' : undefined;
    victim.queue.cancel('w').catch(() => undefined);
    await fleet.clock.advance(100);
    expect((await fleet.settle(queue.add('flow', false, { id: 'w' }))).duplicate).toBe(false);
    await fleet.clock.advance(MINUTE);
    expect((await queue.workflows.list()).items).toEqual([]);
  });

  it('cancels before a retry the children that it could not cancel at its failure', async () => {
    const fleet = new SimulatedFleet(store);
    const inner = flowOf((flow) => flow.waitFor('never'), { name: 'inner' });
    let runs = 0;
    const flaky = () => (++runs === 1 ? Promise.reject(new PermanentError('Once')) : undefined);
    const flow = flowOf((flow) =>
      Promise.race([
        flow.call(inner, undefined, { queue: 'other' }),
        flow.sleep('1s').then(() => flow.step('s', flaky)),
      ]),
    );
    const victim = fleet.boot({ tasks: [flow] });
    const other = fleet.boot({ name: 'other', tasks: [inner] }).queue;
    const { queue } = fleet.boot();
    await queue.add(flow, undefined, KEPT);
    await fleet.clock.advance(500);
    victim.faults.plan('*', 'block', Infinity, 'other');
    await fleet.clock.advance(5 * MINUTE);
    victim.faults.plan('*', 'hang');
    expect((await other.workflows.list()).items).toHaveLength(1);
    await fleet.settle(queue.dead.retry(['w']));
    fleet.boot({ tasks: [flow] });
    await fleet.clock.advance(MINUTE);
    expect([runs, (await other.workflows.list()).items]).toEqual([2, []]);
  });

  it.each([
    ['while its step runs', 3000],
    ['after a wait of 40 days', 40 * 24 * 60 * MINUTE],
  ])('is cancelled by a debounced add that comes %s', async (_, time) => {
    const fleet = new SimulatedFleet(store);
    const ran = [];
    const flow = flowOf(async (flow, n) => {
      await flow.step('s', () => sleep(fleet.clock, 5000).then(() => ran.push(n)));
      await flow.waitFor('go');
    });
    const { queue } = fleet.boot({ tasks: [flow] });
    const add = (n) =>
      fleet.settle(queue.add(flow, n, { once: { key: 'k', debounce: '1s' }, keepResult: true }));
    const first = await add(1);
    await fleet.clock.advance(time);
    const second = await add(2);
    await fleet.clock.advance(MINUTE);
    const { items } = await queue.workflows.list();
    expect([ran, items.map(({ id }) => id), (await queue.get(first.id)).state]).toEqual([
      [1, 2],
      [second.id],
      'cancelled',
    ]);
  });

  it('is cancelled by a debounced add that found it running, and says so only once it waits', async () => {
    const fleet = new SimulatedFleet(store);
    const flow = flowOf((flow) =>
      flow.step('s', () => sleep(fleet.clock, 5000)).then(() => flow.waitFor('go')),
    );
    const { queue } = fleet.boot({ tasks: [flow] });
    const producer = fleet.boot();
    const options = { once: { key: 'k', debounce: '1s' } };
    await fleet.settle(queue.add(flow, 1, options));
    await fleet.clock.advance(5500);
    producer.faults.plan('records.exchange', 'refuse');
    const adding = producer.queue.add(flow, 2, options);
    await fleet.clock.advance(1000);
    producer.faults.clear();
    const { id } = await fleet.settle(adding);
    await fleet.clock.advance(MINUTE);
    expect((await queue.workflows.list()).items).toMatchObject([{ id }]);
  });

  it('is not a dead letter if its fallback has discarded it', async () => {
    const fleet = new SimulatedFleet(store);
    const run = () => Promise.reject(new Error('No'));
    const { queue } = fleet.boot({ tasks: [flowOf(run, { fallback: (_, ctx) => ctx.discard() })] });
    const { journals } = fleet.backend.open({ clock: fleet.clock }).coordinator;
    await queue.add('flow', undefined, { id: 'w' });
    await fleet.clock.advance(1000);
    expect(await queue.get('w')).toBeUndefined();
    await fleet.settle(queue.consumer.stop());
    await fleet.clock.advance(25 * 60 * MINUTE);
    expect(await journals.change('main', [{ id: 'w' }])).toEqual([undefined]);
  });

  it('retries its failed step, though a stop has cut off its fallback', async () => {
    const fleet = new SimulatedFleet(store);
    let [runs, fallbacks] = [0, 0];
    const flaky = () => (++runs === 1 ? Promise.reject(new PermanentError('Once')) : runs);
    const fallback = () => ++fallbacks === 1 && sleep(fleet.clock, 5 * MINUTE);
    const tasks = [flowOf((flow) => flow.step('s', flaky), { fallback })];
    const first = fleet.boot({ tasks });
    await first.queue.add('flow', undefined, KEPT);
    await fleet.clock.advance(1000);
    await fleet.settle(first.factory.close({ timeout: 1000 }));
    const { queue } = fleet.boot({ tasks });
    await fleet.clock.advance(MINUTE);
    await fleet.settle(queue.dead.retry(['w']));
    await fleet.clock.advance(MINUTE);
    expect([await queue.result('w'), fallbacks]).toEqual([2, 2]);
  });

  it('is cancelled at once by a debounced add of its id that gives only its name', async () => {
    const fleet = new SimulatedFleet(store);
    const inner = flowOf((flow) => flow.waitFor('never'), { name: 'inner' });
    fleet.boot({ tasks: [flowOf((flow) => flow.call(inner)), inner] });
    const { queue } = fleet.boot();
    const add = () =>
      fleet.settle(queue.add('flow', undefined, { id: 'w', once: { key: 'k', debounce: '1s' } }));
    await add();
    await fleet.clock.advance(3000);
    await add();
    await expect(queue.signal('w', 'go', true)).rejects.toMatchObject({ code: 'NOT_FOUND' });
    expect((await queue.workflows.list()).items).toEqual([]);
  });
});

it('ends the journal of a workflow that an add inside a transaction has replaced', async () => {
  const fleet = new SimulatedFleet({ like: 'postgres' });
  const { queue } = fleet.boot({ tasks: [flowOf((flow) => flow.waitFor('go'))] });
  const once = { key: 'k', debounce: '1s' };
  const { id } = await queue.add('flow', 1, { once });
  await fleet.clock.advance(25 * 60 * MINUTE);
  const transaction = { query: async () => ({ rows: [] }) };
  await queue.add('flow', 2, { once, transaction });
  await fleet.clock.advance(24 * 60 * MINUTE);
  await expect(queue.signal(id, 'go', true)).rejects.toMatchObject({ code: 'NOT_FOUND' });
});
