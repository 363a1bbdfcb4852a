import { defineTask, defineWorkflow, PermanentError } from 'taskq';
import { describe, expect, it } from 'vitest';
import { sleep } from '../../packages/core/src/util/alarm.ts';
import { SimulatedFleet, STORES } from '../rig/simulated-fleet.ts';

/** Purges the main queue over a slow link. */
async function expectPurgeToCancelAll(fleet, queues) {
  const operator = fleet.boot();
  operator.faults.choose = () => sleep(fleet.clock, 1);
  await fleet.settle(operator.queue.purge());
  await fleet.clock.advance(1000);
  for (const each of queues) {
    expect(await each.counts()).toMatchObject({ dead: 0 });
    expect((await each.workflows.list()).items).toEqual([]);
  }
}

describe.each(STORES)('on %s', (_, store) => {
  it('a purge fails no parent by the cancel of its child', async () => {
    const fleet = new SimulatedFleet(store);
    const child = defineWorkflow({ name: 'child', run: (_, flow) => flow.waitFor('go') });
    let cleanUps = 0;
    const parent = defineWorkflow({
      name: 'parent',
      run: (_, flow) => flow.call(child).finally(() => flow.step('clean', () => void cleanUps++)),
    });
    const { queue } = fleet.boot({ tasks: [parent, child] });
    // Together they are more than one page of journals.
    await fleet.settle(Promise.all(Array.from({ length: 150 }, () => queue.add(parent))));
    await fleet.clock.advance(1000);
    const operator = fleet.boot();
    operator.faults.choose = () => sleep(fleet.clock, 1);
    await fleet.settle(operator.queue.purge());
    await fleet.clock.advance(1000);
    expect({ cleanUps, ...(await queue.counts()) }).toMatchObject({ cleanUps: 0, dead: 0 });
    expect((await queue.workflows.list()).items).toEqual([]);
  });
});

it('the purge of a group spares a workflow that is being retried', async () => {
  const fleet = new SimulatedFleet({});
  let runs = 0;
  const task = defineWorkflow({
    name: 'flow',
    run: (_, flow) =>
      flow.step('work', () => {
        if (runs++ === 0) throw new PermanentError('Failed');
      }),
  });
  const { queue } = fleet.boot({ tasks: [task] });
  await queue.add(task, undefined, { id: 'w', keepResult: '1d' });
  await fleet.clock.advance(1000);
  const operator = fleet.boot({}, (backend) => {
    const { journals } = backend.coordinator;
    const real = journals.change.bind(journals);
    journals.change = async (...args) => {
      const replies = await real(...args);
      // The journal is open again, and the letter has yet to move.
      if (args[1].some(({ set }) => set?.state === 'active')) await queue.groups.purge('other');
      return replies;
    };
    return backend;
  });
  expect(await fleet.settle(operator.queue.dead.retry(['w']))).toMatchObject({ count: 1 });
  await fleet.clock.advance(1000);
  expect(await queue.get('w')).toMatchObject({ state: 'done' });
});

it.each(STORES)('on %s, a purge fails no child by the cancel of a grandchild', async (_, store) => {
  const fleet = new SimulatedFleet(store);
  const leaf = defineWorkflow({ name: 'leaf', run: (_, flow) => flow.waitFor('go') });
  const middle = defineWorkflow({
    name: 'middle',
    run: (_, flow) => flow.call(leaf, undefined, { queue: 'main' }),
  });
  const root = defineWorkflow({
    name: 'root',
    run: (_, flow) => flow.call(middle, undefined, { queue: 'other' }),
  });
  const { queue, factory } = fleet.boot({ tasks: [root, leaf] });
  const other = factory.registerQueue({ name: 'other', tasks: [middle], autoStart: true });
  // These ids come last among the journals.
  const adds = Array.from({ length: 150 }, (_, n) => queue.add(root, undefined, { id: `z${n}` }));
  await fleet.settle(Promise.all(adds));
  await fleet.clock.advance(1000);
  await expectPurgeToCancelAll(fleet, [queue, other]);
});

it.each(STORES)('on %s, a purge goes down from a workflow that is a child', async (_, store) => {
  const fleet = new SimulatedFleet(store);
  const leaf = defineWorkflow({ name: 'leaf', run: (_, flow) => flow.waitFor('go') });
  const middle = defineWorkflow({
    name: 'middle',
    run: (_, flow) => flow.call(leaf, undefined, { queue: 'main' }),
  });
  const top = defineWorkflow({
    name: 'top',
    run: (_, flow) => flow.call(middle, undefined, { queue: 'other' }),
  });
  const starter = defineWorkflow({
    name: 'starter',
    run: (_, flow) => void flow.call(top, undefined, { detach: true }),
  });
  const { queue, factory } = fleet.boot({ tasks: [starter, top, leaf] });
  const other = factory.registerQueue({ name: 'other', tasks: [middle], autoStart: true });
  await fleet.settle(Promise.all(Array.from({ length: 150 }, () => queue.add(starter))));
  await fleet.clock.advance(5000);
  expect((await other.workflows.list({ limit: 200 })).items).toHaveLength(150);
  await expectPurgeToCancelAll(fleet, [queue, other]);
});

it.each(STORES)('on %s, a purge spares the child that a catch adds after it', async (_, store) => {
  const fleet = new SimulatedFleet(store);
  const child = defineWorkflow({ name: 'child', run: (_, flow) => flow.waitFor('go') });
  const undo = defineTask({
    name: 'undo',
    handler: () => sleep(fleet.clock, 500).then(() => 'undone'),
  });
  const parent = defineWorkflow({
    name: 'parent',
    run: (_, flow) =>
      flow
        .call(child, undefined, { queue: 'main' })
        .catch(() => flow.call(undo, undefined, { queue: 'main' })),
  });
  const { factory } = fleet.boot({ tasks: [child, undo] });
  const other = factory.registerQueue({ name: 'other', tasks: [parent], autoStart: true });
  const { id } = await other.add(parent, undefined, { keepResult: '1d' });
  await fleet.clock.advance(3000);
  const operator = fleet.boot();
  operator.faults.choose = () => sleep(fleet.clock, 1);
  await fleet.settle(operator.queue.purge());
  await fleet.clock.advance(5000);
  expect(await other.get(id)).toMatchObject({ state: 'done', result: 'undone' });
});

describe('a check for vanished children during a slow purge', () => {
  async function purgeSlowly(detach: boolean) {
    const fleet = new SimulatedFleet({});
    const leaf = defineWorkflow({ name: 'leaf', run: (_, flow) => flow.waitFor('go') });
    let catches = 0;
    const middle = defineWorkflow({
      name: 'middle',
      async run(_, flow) {
        // Its first check is then at 55 s, between those of the root at 40 s and 80 s.
        await flow.sleep('45s');
        await flow
          .call(leaf, undefined, { queue: 'main' })
          .catch(() => flow.step('undo', () => void catches++));
      },
    });
    const root = defineWorkflow({
      name: 'root',
      run: (_, flow) => flow.call(middle, undefined, { queue: 'other', detach }),
    });
    const { queue, factory } = fleet.boot({ tasks: [root, leaf] });
    const other = factory.registerQueue({ name: 'other', tasks: [middle], autoStart: true });
    await queue.add(root);
    await fleet.clock.advance(50_000);
    const operator = fleet.boot({}, (backend) => {
      const real = backend.purge.bind(backend);
      backend.purge = (...args) => real(...args).then(() => sleep(fleet.clock, 20_000));
      return backend;
    });
    const purge = operator.queue.purge();
    await fleet.clock.advance(10_000);
    const catchesAtCheck = catches;
    await fleet.settle(purge);
    await fleet.clock.advance(1000);
    expect((await other.workflows.list()).items).toEqual([]);
    return [catchesAtCheck, catches];
  }

  it('tells no workflow that the purge is about to cancel', async () => {
    expect(await purgeSlowly(false)).toEqual([0, 0]);
  });

  it('tells a workflow that is detached from its purged parent', async () => {
    expect(await purgeSlowly(true)).toEqual([1, 1]);
  });
});

it('the repair of a purged child tells no parent that the purge is about to cancel', async () => {
  const fleet = new SimulatedFleet({});
  const job = defineTask({ name: 'job', handler: () => undefined });
  const leaf = defineWorkflow({
    name: 'leaf',
    run: (_, flow) => flow.call(job, undefined, { delay: '1h' }),
  });
  const middle = defineWorkflow({
    name: 'middle',
    async run(_, flow) {
      // The first check of the leaf then falls between those of the root at 40 s and 80 s.
      await flow.sleep('45s');
      await flow.call(leaf, undefined, { queue: 'main' });
    },
  });
  const root = defineWorkflow({
    name: 'root',
    run: (_, flow) => flow.call(middle, undefined, { queue: 'other' }),
  });
  const { queue, factory } = fleet.boot({ tasks: [root, leaf, job] });
  const other = factory.registerQueue({ name: 'other', tasks: [middle], autoStart: true });
  await queue.add(root);
  await fleet.clock.advance(50_000);
  const operator = fleet.boot();
  operator.faults.plan('purge', { answersAfter: () => sleep(fleet.clock, 20_000) });
  await fleet.settle(operator.queue.purge());
  for (const each of [queue, other]) {
    expect(await each.counts()).toMatchObject({ dead: 0 });
    expect((await each.workflows.list()).items).toEqual([]);
  }
});

it('a check tells no workflow of a purged child while the cancel is two levels above', async () => {
  const fleet = new SimulatedFleet({});
  const leaf = defineWorkflow({ name: 'leaf', run: (_, flow) => flow.waitFor('go') });
  const lower = defineWorkflow({
    name: 'lower',
    async run(_, flow) {
      await flow.sleep('45s');
      await flow.call(leaf, undefined, { queue: 'main' });
    },
  });
  const upper = defineWorkflow({ name: 'upper', run: (_, flow) => flow.call(lower) });
  const root = defineWorkflow({
    name: 'root',
    run: (_, flow) => flow.call(upper, undefined, { queue: 'other' }),
  });
  const { queue, factory } = fleet.boot({ tasks: [root, leaf] });
  const other = factory.registerQueue({ name: 'other', tasks: [upper, lower], autoStart: true });
  await queue.add(root);
  while ((await queue.workflows.list()).items.length < 2) await fleet.clock.advance(500);
  await fleet.clock.advance(8000);
  const operator = fleet.boot();
  // The root has ended by then, and the first check of the lower one comes before its repair.
  operator.faults.plan('byId.remove', sleep(fleet.clock, 9000), 1);
  await fleet.settle(operator.queue.purge());
  for (const each of [queue, other]) {
    expect(await each.counts()).toMatchObject({ dead: 0 });
    expect((await each.workflows.list()).items).toEqual([]);
  }
});

it.each(STORES)('on %s, a purge that takes minutes fails no workflow', async (_, store) => {
  const fleet = new SimulatedFleet(store);
  const job = defineTask({ name: 'job', handler: () => undefined });
  const parent = defineWorkflow({
    name: 'parent',
    run: (_, flow) => flow.call(job, undefined, { delay: '10m' }),
  });
  const { queue } = fleet.boot({ tasks: [parent, job] });
  await fleet.settle(Promise.all(Array.from({ length: 100 }, () => queue.add(parent))));
  await fleet.clock.advance(3000);
  const operator = fleet.boot({ autoStart: false });
  // These slow calls stand in for a queue with very many workflows.
  operator.faults.choose = () => sleep(fleet.clock, 1500);
  await Promise.all([operator.queue.purge(), fleet.clock.advance(300_000)]);
  expect(await queue.counts()).toMatchObject({ dead: 0 });
  expect((await queue.workflows.list()).items).toEqual([]);
});
