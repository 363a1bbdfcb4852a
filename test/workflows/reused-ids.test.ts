// On SQS, the message of a workflow that has ended comes back after a later add has taken its id.
import { defineWorkflow } from 'taskq';
import { expect, it } from 'vitest';
import { sleep } from '../../packages/core/src/util/alarm.ts';
import { SimulatedFleet } from '../rig/simulated-fleet.ts';

/** The first workflow's worker dies at the call that would take the message out of the queue. */
async function reuseId({ fails, sleeps, isLaterOver, byName }) {
  const fleet = new SimulatedFleet({ like: 'sqs' });
  const ran = [];
  const flow = defineWorkflow({
    name: 'flow',
    async run(name, f) {
      if (name === 'first' && sleeps) await f.sleep(10);
      await f.step('work', () => void ran.push(name));
      if (name === 'first' && fails) throw new Error('Its own error');
      if (name === 'later' && !isLaterOver) await f.sleep('1m');
      return name;
    },
  });
  const victim = fleet.boot({ tasks: [flow] });
  let isDead = false;
  victim.faults.choose = (method) => {
    isDead ||= ran.length > 0 && method === (fails ? 'add' : 'delete');
    return isDead || (ran.length > 0 && method === 'reserve') ? 'hang' : undefined;
  };
  const { queue } = fleet.boot();
  const options = { id: 'w', keepResult: '1h' };
  await fleet.settle(queue.add(byName ? 'flow' : flow, 'first', options));
  await fleet.clock.advance(1000);
  expect(await fleet.settle(queue.add(flow, 'later', options))).toMatchObject({ duplicate: false });
  fleet.boot({ tasks: [flow] });
  await fleet.clock.advance(120_000);
  const { items } = await fleet.settle(queue.dead.list());
  const dead = items.map(({ args, error }) => `${args}: ${error.message}`);
  return { ran, dead, result: await fleet.settle(queue.result('w')) };
}

const CASES = ['fails', 'sleeps', 'isLaterOver', 'byName'].reduce(
  (cases, name) => cases.flatMap((how) => [true, false].map((is) => ({ ...how, [name]: is }))),
  [{}],
);

it.each(CASES)('runs no step again, and loses no dead letter: %j', async (how) => {
  expect(await reuseId(how)).toEqual({
    ran: ['first', 'later'],
    dead: how.fails ? ['first: Its own error'] : [],
    result: 'later',
  });
});

it.each([
  { fails: true, events: ['failed', 'completed'], dead: ['first'] },
  { fails: false, events: ['completed', 'completed'], dead: [] },
])('an ending whose reply is lost counts, though the id is used again at once: %j', async (how) => {
  const fleet = new SimulatedFleet({ like: 'sqs' });
  const events = [];
  const flow = defineWorkflow({
    name: 'flow',
    async run(name, f) {
      await f.sleep(name === 'first' ? 10 : '1m');
      if (name === 'later') return;
      // The next call ends the journal, and its repeat is slow.
      const faults = ['drop reply', sleep(fleet.clock, 2000)];
      worker.faults.choose = (method) =>
        method === 'journals.change' ? faults.shift() : undefined;
      if (how.fails) throw new Error('Its own error');
    },
  });
  const worker = fleet.boot({ tasks: [flow] });
  for (const name of ['failed', 'completed'])
    worker.queue.consumer.on(name, () => events.push(name));
  const { queue } = fleet.boot();
  await fleet.settle(queue.add(flow, 'first', { id: 'w' }));
  await fleet.clock.advance(1500);
  const added = await fleet.settle(queue.add(flow, 'later', { id: 'w' }));
  await fleet.clock.advance(120_000);
  const dead = (await fleet.settle(queue.dead.list())).items.map(({ args }) => args);
  expect([added.duplicate, events, dead]).toEqual([false, how.events, how.dead]);
});

it('signals the later of two debounced adds, though that could not replace the journal', async () => {
  const fleet = new SimulatedFleet({});
  const flow = defineWorkflow({
    name: 'flow',
    run: async (name, f) => [name, await f.waitFor('go', { timeout: '1m' })],
  });
  const { queue } = fleet.boot({ tasks: [flow] });
  const producer = fleet.boot();
  const options = { id: 'w', keepResult: '1h', once: { key: 'k', debounce: '5m' } };
  await fleet.settle(producer.queue.add(flow, 'first', options));
  producer.faults.plan('journals.change', 'refuse');
  await fleet.settle(producer.queue.add(flow, 'later', options));
  await fleet.settle(queue.signal('w', 'go', true));
  await fleet.clock.advance(600_000);
  expect(await fleet.settle(queue.result('w'))).toEqual(['later', true]);
});
