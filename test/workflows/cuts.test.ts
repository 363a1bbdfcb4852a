// A workflow's process is cut at each of its calls to the backend and the coordinator, one run for each.
import { defineTask, defineWorkflow, PermanentError } from 'taskq';
import { describe, expect, it } from 'vitest';
import { sleep } from '../../packages/core/src/util/alarm.ts';
import { range } from '../rig/fixtures.ts';
import { LEASE, SimulatedFleet, STORES } from '../rig/simulated-fleet.ts';

const HOUR = 3_600_000;
const EMPTY = { ready: 0, delayed: 0, running: 0 };

/** `note` is told of each step and child that runs. It says whether its process is alive. */
function tasksFor(note) {
  const step = (flow, name, work) => flow.step(name, () => note(name, flow.id).then(work));
  const square = defineTask({
    name: 'square',
    handler: (n, ctx) => note(`square ${n}`, ctx.id).then(() => n * n),
  });
  const inner = defineWorkflow({
    name: 'inner',
    run: (n, flow) => flow.sleep('2s').then(() => step(flow, 'inner', () => n + 1)),
  });
  const idle = defineWorkflow({ name: 'idle', run: (_, flow) => flow.waitFor('never') });
  const order = defineWorkflow({
    name: 'order',
    async run({ fails, first }, flow) {
      if (first === undefined)
        return flow.continueAsNew({ fails, first: await step(flow, 'first', () => 'one') });
      void flow.call(idle);
      const [squares, next] = await Promise.all([
        flow.callMany(square, [1, 2, 3]),
        flow.call(inner, 1),
      ]);
      await flow.sleep('20m');
      const signals = [await flow.waitFor('go'), await flow.waitFor('go', { timeout: '1m' })];
      const last = await step(flow, 'last', () => {
        if (fails) throw new PermanentError('Planned');
        return 'two';
      });
      return { first, squares, next, signals, last };
    },
  });
  return [order, inner, idle, square];
}

const RESULT = { first: 'one', squares: [1, 4, 9], next: 2, signals: [7, undefined], last: 'two' };

/** Gives how many calls the victim has made. It also adds and signals, and repeats those if it is cut. */
async function runWithCut(store, { at, fault, fails = false, byName = false }) {
  const fleet = new SimulatedFleet(store);
  const control = fleet.boot();
  const probe = fleet.backend.open({ clock: fleet.clock }).coordinator.journals;
  const repeats = [];
  const isSaved = async (name, id) => {
    const [parent, lookFor] = name.startsWith('square')
      ? ['w', `result:${id.split('-').at(-1)}:call:0:square`]
      : [id, `result:0:step:0:${name}`];
    const [journal] = await probe.change('main', [{ id: parent, lookFor: [lookFor] }]);
    return journal.found[0] || journal.state === 'ended';
  };
  const boot = (isDead = () => false) =>
    fleet.boot({
      tasks: tasksFor(async (name, id) => {
        if (isDead()) await new Promise(() => undefined);
        if (await isSaved(name, id)) repeats.push(name);
      }),
    });

  let [calls, isDead] = [0, false];
  let onDeath;
  const death = new Promise((resolve) => (onDeath = resolve));
  const victim = boot(() => isDead);
  victim.faults.choose = () => {
    if (isDead) return 'hang';
    if (calls++ !== at) return undefined;
    if (fault !== 'drop reply') {
      isDead = true;
      void victim.factory
        .stopConsumers({ timeout: 0 })
        .then(() => victim.factory.close({ timeout: 0 }));
      onDeath(boot());
    }
    return fault;
  };
  // The first try after a cut may time out, while the victim's claim of the key runs out.
  const tryOnBoth = (work) =>
    fleet.settle(
      Promise.race([
        work(victim.queue).then(
          () => true,
          () => false,
        ),
        death.then(() => false),
      ]).then((worked) => worked || work(control.queue).catch(() => work(control.queue))),
    );

  const [order] = tasksFor();
  const options = { id: 'w', keepResult: true, once: { until: 'done' } };
  if (byName) await control.queue.add('order', { fails }, options);
  else await tryOnBoth((queue) => queue.add(order, { fails }, options));
  await fleet.clock.advance(HOUR / 2);
  await tryOnBoth((queue) => queue.signal('w', 'go', 7, { key: 'k' }));
  // Far less than the periodic checks would need, so each cut is mended by its own repair.
  await fleet.clock.advance(100_000);

  const context = `${fault} at call ${at}`;
  const outcome = await control.queue.result('w').catch(({ message }) => message);
  expect(outcome, context).toEqual(fails ? 'Planned' : RESULT);
  expect(repeats, context).toEqual([]);
  expect((await control.queue.workflows.list()).items, context).toEqual([]);
  await fleet.clock.advance(HOUR / 2);
  const { dead, ...live } = await control.queue.counts();
  expect(live, context).toMatchObject(EMPTY);
  // Where a burial is a copy and a delete, a cut between the two leaves a second letter.
  expect(store.like ? Math.min(dead, 1) : dead, context).toBe(Number(fails));
  const again = await control.queue.add(order, { fails }, { once: { until: 'done' } });
  expect(again.duplicate, context).toBe(false);
  return calls;
}

describe.each(STORES)('on %s', (_, store) => {
  it.each([
    ['dies before it', 'hang', {}],
    ['dies after it', 'hang after', {}],
    ['loses its reply', 'drop reply', {}],
    ['dies after it, in a workflow that fails', 'hang after', { fails: true }],
    ['dies after it, in a workflow that was added by name', 'hang after', { byName: true }],
  ])('ends the same if, at any one call, the process %s', async (_, fault, variant) => {
    const calls = await runWithCut(store, { at: -1, ...variant });
    expect(calls).toBeGreaterThan(50);
    for (const at of range(calls)) await runWithCut(store, { at, fault, ...variant });
  });

  it('lets a frozen worker that comes back save nothing', async () => {
    const fleet = new SimulatedFleet(store);
    const ran = [];
    const flowOn = (worker, time) =>
      defineWorkflow({
        name: 'flow',
        async run(_, flow) {
          const first = await flow.step('first', () => sleep(fleet.clock, time).then(() => worker));
          await flow.step('second', () => ran.push(`${first} on ${worker}`));
          return [first, await flow.waitFor('go')];
        },
      });
    // It believes that its renewals work, and it cannot fetch the message back.
    const frozen = fleet.boot(
      { tasks: [flowOn('frozen', 3 * LEASE)], maxWorkers: 1 },
      (backend) => {
        const { journals } = backend.coordinator;
        let fetched = false;
        const change = (scope, changes, call) =>
          journals.change(
            scope,
            changes.map((each) =>
              each.when?.holder && !each.append ? { ...each, set: {} } : each,
            ),
            call,
          );
        return {
          ...backend,
          extend: async (_, held) => held.map(() => 'ok'),
          async reserve(...args) {
            if (fetched) return new Promise(() => undefined);
            const deliveries = await backend.reserve(...args);
            fetched = deliveries.length > 0;
            return deliveries;
          },
          coordinator: { ...backend.coordinator, journals: { ...journals, change } },
        };
      },
    );
    const { id } = await frozen.queue.add(flowOn(), undefined, { keepResult: true });
    await fleet.clock.advance(0);
    const { queue } = fleet.boot({ tasks: [flowOn('awake', 0)] });
    await fleet.clock.advance(10 * LEASE);
    await queue.signal(id, 'go', 1);
    await fleet.clock.advance(10 * LEASE);
    expect([await queue.result(id), ran]).toEqual([['awake', 1], ['awake on awake']]);
  });

  it('finds out that a child has vanished, and not while it only waits', async () => {
    const fleet = new SimulatedFleet(store);
    const flow = defineWorkflow({
      name: 'flow',
      run: (_, flow) => flow.call('unheard', 1, { queue: 'other' }).catch(({ code }) => code),
    });
    const { queue } = fleet.boot({ tasks: [flow] });
    const { id } = await queue.add(flow, undefined, { keepResult: true });
    await fleet.clock.advance(5 * HOUR);
    expect(await queue.get(id)).toMatchObject({ waitingFor: [{ kind: 'call' }] });
    await fleet.backend.open({ clock: fleet.clock }).purge('other');
    await fleet.clock.advance(3 * HOUR);
    expect(await queue.result(id)).toBe('CANCELLED');
  });

  it('makes a dead letter of a workflow whose journal is lost, which can be restarted', async () => {
    const fleet = new SimulatedFleet(store);
    const flow = defineWorkflow({ name: 'flow', run: (n, flow) => flow.sleep('1m').then(() => n) });
    const { queue } = fleet.boot({ tasks: [flow] });
    const { id } = await queue.add(flow, 5, { keepResult: true });
    await fleet.clock.advance(0);
    const { journals } = fleet.backend.open({ clock: fleet.clock }).coordinator;
    await journals.change('main', [{ id, set: { expiresIn: 0 } }]);
    await fleet.clock.advance(HOUR);
    await expect(queue.result(id)).rejects.toThrow('lost the journal');
    await fleet.settle(queue.workflows.restart(id));
    await fleet.clock.advance(HOUR);
    expect(await queue.result(id)).toBe(5);
  });
});

it('advances once on SQS though every message is delivered twice, to two workers', async () => {
  const fleet = new SimulatedFleet({ like: 'sqs' });
  const steps = [];
  const tasks = tasksFor(async (name) => {
    steps.push(name);
    await sleep(fleet.clock, 3 * LEASE);
  });
  const twice = (backend) => ({
    ...backend,
    async add(queue, messages, call) {
      await backend.add(queue, messages, call);
      return backend.add(queue, messages, call);
    },
  });
  // Only the first copy of each is doubled, or the copies that are put back would multiply.
  const seen = new Set();
  const doubling = (backend) => ({
    ...backend,
    add(queue, messages, call) {
      const isNew = messages.some(({ body }) => !seen.has(body.toString('hex')));
      for (const { body } of messages) seen.add(body.toString('hex'));
      return (isNew ? twice(backend) : backend).add(queue, messages, call);
    },
  });
  const workers = range(2).map(() => fleet.boot({ tasks, minWorkers: 4 }, doubling));
  const completed = [];
  for (const { queue } of workers)
    queue.consumer.on('completed', ({ task }) => completed.push(task));
  const { queue } = workers[0];
  await queue.add(tasks[0], {}, { id: 'w', keepResult: true });
  await queue.signal('w', 'go', 7);
  await fleet.clock.advance(HOUR);
  expect(await queue.result('w')).toEqual(RESULT);
  expect(steps.filter((name) => !name.startsWith('square'))).toEqual(['first', 'inner', 'last']);
  expect(completed.filter((task) => task !== 'square')).toEqual(['inner', 'order']);
  expect(await queue.counts()).toMatchObject({ ...EMPTY, dead: 0 });
});

it.each(STORES.flatMap(([name, store]) => [true, false].map((detach) => [name, detach, store])))(
  'on %s with detach %s, adds the rest of a call after a crash, though a child has failed by then',
  async (_, detach, store) => {
    const fleet = new SimulatedFleet(store);
    const started = new Set();
    const item = defineTask({
      name: 'item',
      handler(n) {
        started.add(n);
        if (n === 0) throw new PermanentError('Planned');
      },
    });
    const items = range(250);
    const flow = defineWorkflow({
      name: 'flow',
      run: (_, flow) =>
        flow.callMany(item, items, { detach, queue: 'items' }).catch(async () => {
          if (!detach) await flow.sleep('30s');
          return 'failed';
        }),
    });
    const { factory, queue } = fleet.boot();
    factory.registerQueue({ name: 'items', tasks: [item], autoStart: true });
    await queue.add(flow, undefined, { id: 'w', keepResult: '1d' });
    const { faults } = fleet.boot({ tasks: [flow] });
    faults.choose = (method) => {
      if (method !== 'add') return undefined;
      faults.choose = () => 'hang';
      return 'hang after';
    };
    await fleet.clock.advance(1000);
    expect(started.size).toBeLessThan(items.length);
    fleet.boot({ tasks: [flow] });
    await fleet.clock.advance(120_000);
    expect(await queue.result('w')).toBe('failed');
    expect(started.size).toBe(items.length);
  },
);
