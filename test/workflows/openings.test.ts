// A workflow that is added by name gets its journal from its first turn, and may end before that.
import { defineWorkflow } from 'taskq';
import { describe, expect, it } from 'vitest';
import { SimulatedFleet, STORES } from '../rig/simulated-fleet.ts';

describe.each(STORES)('on %s, a workflow whose first turn is opening its journal', (_, store) => {
  it.each([
    ['is cancelled', false, undefined],
    ['is cancelled under a used id', true, undefined],
    ['passes its deadline', false, new Date(600)],
  ])('stays ended if it %s', async (_, isIdUsed, deadline) => {
    const fleet = new SimulatedFleet(store);
    const runs = [];
    const flow = defineWorkflow({ name: 'flow', run: (n, f) => f.step('s', () => runs.push(n)) });
    const worker = fleet.boot({ tasks: [flow] });
    const { queue } = fleet.boot();
    if (isIdUsed) await queue.add('flow', 1, { id: 'w' });
    await fleet.clock.advance(100);
    worker.faults.plan('journals.change', 'refuse');
    await queue.add('flow', 2, { id: 'w', deadline });
    await fleet.clock.advance(100);
    if (!deadline) await fleet.settle(queue.cancel('w'));
    await fleet.clock.advance(1000);
    worker.faults.clear();
    await fleet.clock.advance(3000);
    expect((await queue.workflows.list()).items).toEqual([]);
    expect((await queue.counts()).dead).toBe(deadline ? 1 : 0);
    expect(runs).not.toContain(2);
  });
});

it('does not start a cancelled workflow whose journal a stalled worker creates late', async () => {
  const fleet = new SimulatedFleet({ like: 'sqs' });
  let runs = 0;
  const tasks = [defineWorkflow({ name: 'flow', run: (_, f) => f.step('s', () => ++runs) })];
  const stalled = fleet.boot({ tasks });
  const { queue } = fleet.boot();
  await fleet.clock.advance(100);
  stalled.faults.choose = (method) => (method === 'journals.change' ? 'refuse' : undefined);
  await queue.add('flow', undefined, { id: 'w' });
  await fleet.clock.advance(100);
  stalled.faults.choose = () => 'refuse';
  fleet.boot({ tasks });
  await fleet.settle(queue.cancel('w'));
  await fleet.clock.advance(6000);
  stalled.faults.choose = undefined;
  await fleet.clock.advance(30_000);
  expect([runs, (await queue.workflows.list()).items]).toEqual([0, []]);
});

it('ends a workflow that was cancelled before its journal, though the worker is not told', async () => {
  const fleet = new SimulatedFleet({ like: 'sqs' });
  const tasks = [defineWorkflow({ name: 'flow', run: (_, flow) => flow.waitFor('go') })];
  const worker = fleet.boot({ tasks });
  const { queue, faults } = fleet.boot();
  await fleet.clock.advance(100);
  worker.faults.plan('journals.change', 'refuse');
  await queue.add('flow', undefined, { id: 'w' });
  await fleet.clock.advance(100);
  faults.plan('signals.publish', 'ignore');
  await fleet.settle(queue.cancel('w'));
  worker.faults.clear();
  await fleet.clock.advance(3000);
  expect((await queue.workflows.list()).items).toEqual([]);
});

it('does not let a slow debounced add end the workflow of a later one with its id', async () => {
  const fleet = new SimulatedFleet({ like: 'sqs' });
  const runs = [];
  const flow = defineWorkflow({ name: 'flow', run: (n, f) => f.step('s', () => runs.push(n)) });
  const { queue } = fleet.boot({ tasks: [flow] });
  const slow = fleet.boot();
  const options = { id: 'w', once: { key: 'k', debounce: '10s' } };
  slow.faults.plan('journals.change', 'refuse');
  const adding = slow.queue.add(flow, 1, options);
  await fleet.clock.advance(100);
  await fleet.settle(queue.add(flow, 2, options));
  slow.faults.clear();
  await fleet.settle(adding);
  await fleet.clock.advance(30_000);
  expect(runs).toEqual([2]);
});

describe('on SQS, a debounced add with the id of a workflow that waits', () => {
  const options = { id: 'w', once: { key: 'k', debounce: '10s' }, keepResult: '1d' };

  async function setUp() {
    const fleet = new SimulatedFleet({ like: 'sqs' });
    const finished = [];
    const run = (n, flow) => flow.waitFor('go').then(() => flow.step('s', () => finished.push(n)));
    const flow = defineWorkflow({ name: 'flow', run });
    const { queue } = fleet.boot({ tasks: [flow] });
    await fleet.settle(queue.add(flow, 1, options));
    await fleet.clock.advance(20_000);
    const producer = fleet.boot();
    const finish = async () => {
      await fleet.clock.advance(60_000);
      await queue.signal('w', 'go', true);
      await fleet.clock.advance(2000);
      return finished;
    };
    const add = (changes) => producer.queue.add(flow, 2, { ...options, ...changes });
    return { fleet, queue, faults: producer.faults, add, finish };
  }

  it('leaves that alone if it fails', async () => {
    const { fleet, queue, faults, add, finish } = await setUp();
    faults.plan('add', 'refuse');
    await expect(fleet.settle(add())).rejects.toMatchObject({ stored: 'no' });
    expect(await finish()).toEqual([1]);
    expect(await queue.result('w')).toBe(1);
  });

  it('leaves nothing behind if it is cancelled while its journal is held up', async () => {
    const { fleet, queue, faults, add } = await setUp();
    faults.choose = (method) =>
      method === 'journals.change' && faults.calls('add') > 0 ? 'refuse' : undefined;
    const adding = add({ once: { key: 'k', debounce: 100 } });
    await fleet.clock.advance(10);
    await fleet.settle(queue.cancel('w'));
    await fleet.clock.advance(2000);
    faults.choose = undefined;
    await fleet.settle(adding);
    await fleet.clock.advance(60_000);
    expect((await queue.workflows.list()).items).toEqual([]);
  });

  it.each([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12])(
    'leaves one of the two if its process dies after journal call %i',
    async (last) => {
      const { faults, add, finish } = await setUp();
      faults.choose = () => (faults.calls('journals.change') > last ? 'hang' : undefined);
      add().catch(() => undefined);
      expect(await finish()).toHaveLength(1);
    },
  );
});

it('on SQS, loses no debounced add by name to a later one with its id that fails', async () => {
  const fleet = new SimulatedFleet({ like: 'sqs' });
  const runs = [];
  const flow = defineWorkflow({
    name: 'flow',
    run: (n, flow) => flow.step('s', () => runs.push(n)),
  });
  fleet.boot({ tasks: [flow] });
  const { queue, faults } = fleet.boot();
  const options = { id: 'w', once: { key: 'k', debounce: '2s' } };
  await fleet.settle(fleet.boot().queue.add('flow', 1, options));
  faults.plan('add', 'refuse');
  await expect(fleet.settle(queue.add(flow, 2, options))).rejects.toMatchObject({ stored: 'no' });
  await fleet.clock.advance(60_000);
  expect(runs).toEqual([1]);
});

describe('on SQS, while the send of an add with an id is refused', () => {
  function setUp() {
    const fleet = new SimulatedFleet({ like: 'sqs' });
    const runs = [];
    const flow = defineWorkflow({
      name: 'flow',
      run: (n, flow) => flow.step('s', () => runs.push(n)),
    });
    fleet.boot({ tasks: [flow] });
    const { queue, faults } = fleet.boot();
    faults.plan('add', 'refuse');
    const options = { id: 'w', keepResult: '1d' };
    const failing = queue.add(flow, 1, options).catch((error) => error);
    return { fleet, flow, runs, options, failing };
  }

  it.each([
    ['is told that it is a duplicate', (flow) => flow, true],
    ['is made by name', () => 'flow', false],
  ])('a workflow runs for another add that %s', async (_, taskOf, duplicate) => {
    const { fleet, flow, runs, options, failing } = setUp();
    const { queue } = fleet.boot();
    await fleet.clock.advance(1000);
    expect(await fleet.settle(queue.add(taskOf(flow), 2, options))).toMatchObject({ duplicate });
    await fleet.clock.advance(60_000);
    expect(runs).toEqual([1]);
    expect(await failing).toMatchObject({ stored: 'unknown' });
    expect(await queue.result('w')).toBe(1);
  });

  it('nothing runs without another add', async () => {
    const { fleet, runs, failing } = setUp();
    await fleet.clock.advance(60_000);
    expect(await failing).toMatchObject({ stored: 'no' });
    expect(runs).toEqual([]);
  });
});

it('makes no second copy of a debounced workflow with its own id that has to wait', async () => {
  const fleet = new SimulatedFleet({ like: 'sqs' });
  const tasks = [defineWorkflow({ name: 'flow', run: () => undefined })];
  const { queue } = fleet.boot({ tasks });
  await fleet.settle(queue.pause());
  await fleet.settle(queue.add('flow', undefined, { id: 'w', once: { key: 'k', debounce: 400 } }));
  await fleet.clock.advance(60_000);
  expect(await queue.counts()).toMatchObject({ ready: 1, delayed: 0, running: 0 });
});

it('soon runs a debounced workflow whose message a purge took before it had a journal', async () => {
  const fleet = new SimulatedFleet({ like: 'sqs' });
  let runs = 0;
  const flow = defineWorkflow({ name: 'flow', run: (_, f) => f.step('s', () => ++runs) });
  const other = fleet.boot({ tasks: [flow] });
  const { queue } = fleet.boot({}, (backend) => {
    const add = backend.add.bind(backend);
    const addAndPurge: typeof add = (...args) => add(...args).finally(() => other.queue.purge());
    return Object.assign(backend, { add: addAndPurge });
  });
  await fleet.settle(queue.add(flow, undefined, { id: 'w', once: { key: 'k', debounce: 400 } }));
  await fleet.clock.advance(10_000);
  expect([runs, (await queue.workflows.list()).items]).toEqual([1, []]);
});
