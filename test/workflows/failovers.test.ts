import type { Backend, JournalChange, JournalEntry } from '@taskq/core';
import { defineTask, defineWorkflow, type Flow } from 'taskq';
import { describe, expect, it } from 'vitest';
import { sleep } from '../../packages/core/src/util/alarm.ts';
import { SimulatedFleet, STORES } from '../rig/simulated-fleet.ts';

const child = defineTask({ name: 'child', handler: () => 'end' });

const failsWhile = (isBroken) =>
  defineWorkflow({
    name: 'flow',
    retryLimit: 1,
    run: (_, flow) =>
      flow.step('work', () => (isBroken() ? Promise.reject(new Error('No')) : 'end')),
  });

describe.each(STORES)('on %s, after a failover that loses the end of its journal', (_, store) => {
  async function start(run: (flow: Flow, work: () => Promise<void>) => Promise<unknown>) {
    const fleet = new SimulatedFleet(store);
    const work = () => sleep(fleet.clock, 1000);
    const task = defineWorkflow({ name: 'flow', run: (_, flow) => run(flow, work) });
    const written: JournalEntry[] = [];
    let keepOnly: number | undefined;
    const forgetful = (backend: Backend): Backend => {
      const { journals } = backend.coordinator;
      const real = journals.change.bind(journals);
      journals.change = async (scope, changes, call) => {
        if (keepOnly !== undefined) {
          [written.length, keepOnly] = [keepOnly, undefined];
          await real(scope, [{ id: 'w', clear: true, append: written }], call);
        }
        written.push(...changes.flatMap(({ append }) => append ?? []));
        return real(scope, changes, call);
      };
      return backend;
    };
    const { queue } = fleet.boot({ tasks: [task, child] }, forgetful);
    await fleet.settle(queue.add(task, undefined, { id: 'w', keepResult: '1d' }));
    await fleet.clock.advance(500);
    return {
      queue,
      work,
      failOver: (entriesLeft: number) => (keepOnly = entriesLeft),
      signal: async (value: string) => {
        await queue.signal('w', 'go', value);
        await fleet.clock.advance(500);
      },
      expectResult: async (result: unknown) => {
        await fleet.clock.advance(60_000);
        expect(await queue.get('w')).toMatchObject({ state: 'done', result });
      },
    };
  }

  it('a running workflow goes on', async () => {
    const { failOver, expectResult } = await start(async (flow, work) => {
      await flow.step('quick', () => undefined);
      await flow.step('slow', work);
      return 'end';
    });
    failOver(0);
    await expectResult('end');
  });

  it('a workflow that is about to be suspended makes up for what is lost', async () => {
    let runs = 0;
    const { failOver, signal, expectResult } = await start(async (flow) => {
      await flow.waitFor('go');
      await flow.step('once', () => void runs++);
      if (runs === 1) failOver(2);
      return runs === 1 ? flow.waitFor('never') : 'end';
    });
    await signal('a');
    await expectResult('end');
  });

  it('a call is made again if it is lost while its child is being added', async () => {
    const { queue, work, failOver, expectResult } = await start(async (flow, work) => {
      await flow.step('slow', work);
      return flow.call(child, undefined);
    });
    let adds = 0;
    queue.use({
      async add(_, next) {
        const added = await next();
        await work();
        if (adds++ === 0) failOver(1);
        return added;
      },
    });
    await expectResult('end');
  });

  it.each([1, 2])('a suspended workflow gets the next signals, with %i lost', async (lost) => {
    const { failOver, signal, expectResult } = await start(async (flow) => {
      const waits = [1, 2, 3].map(() => flow.waitFor<string>('go'));
      return (await Promise.all(waits)).join();
    });
    for (let count = 0; count < lost; count++) await signal('lost');
    failOver(3);
    for (const value of ['a', 'b', 'c']) await signal(value);
    await expectResult('a,b,c');
  });
});

it.each(STORES)(
  'on %s, a workflow whose retry a failover has lost is buried again',
  async (_, store) => {
    const fleet = new SimulatedFleet(store);
    let isBroken = true;
    const task = failsWhile(() => isBroken);
    const { queue } = fleet.boot({ tasks: [task] });
    const forgetful = fleet.boot({}, (backend) => {
      const { journals } = backend.coordinator;
      const real = journals.change.bind(journals);
      journals.change = (scope, changes, call) =>
        real(
          scope,
          changes.map((change) => (change.set ? { id: change.id } : change)),
          call,
        );
      return backend;
    }).queue;
    await fleet.settle(queue.add(task, undefined, { id: 'w', keepResult: '1d' }));
    // The second time, the journal has been revived before.
    for (const operator of [forgetful, queue, forgetful]) {
      await fleet.clock.advance(1000);
      expect(await fleet.settle(operator.dead.retry('all'))).toMatchObject({ count: 1 });
    }
    await fleet.clock.advance(1000);
    isBroken = false;
    expect(await fleet.settle(queue.dead.retry('all'))).toMatchObject({ count: 1 });
    await fleet.clock.advance(1000);
    expect(await queue.get('w')).toMatchObject({ state: 'done', result: 'end' });
  },
);

it.each(STORES)(
  'on %s, a workflow that fails again is buried though a failover has lost its retry meanwhile',
  async (_, store) => {
    const fleet = new SimulatedFleet(store);
    let isBroken = true;
    const task = failsWhile(() => isBroken);
    const written: JournalEntry[] = [];
    let firstEnd: JournalChange | undefined;
    const { queue } = fleet.boot({ tasks: [task] }, (backend) => {
      const { journals } = backend.coordinator;
      const real = journals.change.bind(journals);
      journals.change = async (scope, changes, call) => {
        const end = isBroken ? changes.find(({ set }) => set?.state === 'ended') : undefined;
        if (end && firstEnd) await real(scope, [firstEnd], call);
        written.push(...changes.flatMap(({ append }) => append ?? []));
        if (end) {
          const set = { ...end.set, run: end.when?.run };
          firstEnd ??= { id: 'w', clear: true, append: [...written], set };
        }
        return real(scope, changes, call);
      };
      return backend;
    });
    await fleet.settle(queue.add(task, undefined, { id: 'w', keepResult: '1d' }));
    await fleet.clock.advance(1000);
    expect(await fleet.settle(queue.dead.retry('all'))).toMatchObject({ count: 1 });
    await fleet.clock.advance(1000);
    isBroken = false;
    expect(await fleet.settle(queue.dead.retry('all'))).toMatchObject({ count: 1 });
    await fleet.clock.advance(1000);
    expect(await queue.get('w')).toMatchObject({ state: 'done', result: 'end' });
  },
);
