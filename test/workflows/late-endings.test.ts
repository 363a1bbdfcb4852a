// An ending that was meant for a failed run arrives after a retry has begun the next.
import { BackendError } from '@taskq/core';
import { defineWorkflow, PermanentError } from 'taskq';
import { describe, expect, it } from 'vitest';
import { sleep } from '../../packages/core/src/util/alarm.ts';
import { SimulatedFleet, STORES } from '../rig/simulated-fleet.ts';

function failsOnce(work = () => undefined) {
  let runs = 0;
  return defineWorkflow({
    name: 'flow',
    async run(_, flow) {
      await flow.step('work', async () => {
        if (runs++ > 0) return;
        await work();
        throw new PermanentError('Failed');
      });
      return flow.waitFor('go');
    },
  });
}

async function expectToGoOn(fleet, queue) {
  await fleet.clock.advance(5000);
  await queue.signal('w', 'go', 'result');
  await fleet.clock.advance(5000);
  expect(await queue.get('w')).toMatchObject({ state: 'done', result: 'result' });
}

describe.each(STORES)('on %s', (_, store) => {
  it.each([
    ['a failed step', {}, 0],
    ['a deadline', { deadline: new Date(200) }, 500],
  ])('a late try to end it after %s spares the retry', async (_, options, time) => {
    const fleet = new SimulatedFleet(store);
    let arrive;
    const task = failsOnce(() => sleep(fleet.clock, time));
    const { queue } = fleet.boot({ tasks: [task] }, (backend) => {
      const { journals } = backend.coordinator;
      const real = journals.change.bind(journals);
      journals.change = (...args) => {
        if (arrive || !args[1].some(({ set }) => set?.state === 'ended')) return real(...args);
        arrive = () => real(...args);
        return Promise.reject(new BackendError('The connection broke'));
      };
      return backend;
    });
    await queue.add(task, undefined, { id: 'w', keepResult: '1d', ...options });
    await fleet.clock.advance(3000);
    expect(await fleet.settle(queue.dead.retry(['w']))).toMatchObject({ count: 1 });
    await fleet.clock.advance(1000);
    await arrive();
    await expectToGoOn(fleet, queue);
  });

  it('a worker that was cut off at the deadline spares the retry when it is back', async () => {
    const fleet = new SimulatedFleet(store);
    const task = failsOnce(() => sleep(fleet.clock, 2000));
    const cutOff = fleet.boot({ tasks: [task] });
    await cutOff.queue.add(task, undefined, {
      id: 'w',
      keepResult: '1d',
      deadline: new Date(1000),
    });
    await fleet.clock.advance(500);
    cutOff.faults.plan('*', 'break');
    const { queue } = fleet.boot({ tasks: [task] });
    await fleet.clock.advance(20_000);
    expect(await fleet.settle(queue.dead.retry(['w']))).toMatchObject({ count: 1 });
    await fleet.clock.advance(1000);
    cutOff.faults.clear();
    await fleet.clock.advance(60_000);
    await expectToGoOn(fleet, queue);
  });
});

it('a slow repair that has seen the dead letter spares the retry', async () => {
  const fleet = new SimulatedFleet({});
  // The repair comes 30 s into the turn, and the step fails while it looks for the message.
  const task = failsOnce(() => sleep(fleet.clock, 30_100));
  let lookUps = 0;
  const { queue } = fleet.boot({ tasks: [task] }, (backend) => {
    const real = backend.byId.find.bind(backend.byId);
    backend.byId.find = async (...args) => {
      if (fleet.clock.now() < 30_000 || lookUps++ > 0) return real(...args);
      await sleep(fleet.clock, 200);
      const found = await real(...args);
      await sleep(fleet.clock, 600);
      return found;
    };
    return backend;
  });
  await queue.add(task, undefined, { id: 'w', keepResult: '1d' });
  await fleet.clock.advance(30_300);
  expect(lookUps).toBe(1);
  expect(await fleet.settle(fleet.boot().queue.dead.retry(['w']))).toMatchObject({ count: 1 });
  await expectToGoOn(fleet, queue);
});

it('buries a workflow again if one retry has reopened its journal and another has moved its letter', async () => {
  const fleet = new SimulatedFleet({});
  const task = failsOnce();
  const { factory, queue } = fleet.boot({ tasks: [task], autoStart: false });
  factory.use({ handle: () => Promise.reject(new PermanentError('Refused')) });
  await queue.consumer.start();
  await queue.add(task, undefined, { id: 'w' });
  await fleet.clock.advance(1000);
  const retries = [fleet.boot(), fleet.boot()].map(({ queue, faults }, index) => {
    // The first is quicker with the journal, and slower with everything else.
    let changes = 0;
    faults.choose = (method) => {
      if (method === 'journals.change') return (changes++, sleep(fleet.clock, 10 + index));
      return index === 0 && changes >= 3 ? sleep(fleet.clock, 500) : undefined;
    };
    return queue.dead.retry(['w']);
  });
  expect(await fleet.settle(Promise.all(retries))).toMatchObject([{ count: 0 }, { count: 1 }]);
  await fleet.clock.advance(5000);
  expect(await queue.counts()).toMatchObject({ dead: 1 });
});
