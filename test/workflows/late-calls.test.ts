// A worker's call arrives so late that its workflow has moved on. No wake-up may get lost over that.
import { BackendError, defineWorkflow } from 'taskq';
import { describe, expect, it } from 'vitest';
import { sleep } from '../../packages/core/src/util/alarm.ts';
import { LEASE, SimulatedFleet, STORES } from '../rig/simulated-fleet.ts';

const flow = defineWorkflow({ name: 'flow', run: (_, f) => f.waitFor('go') });
const LATE = 8000;

/** A worker takes the workflow, and nothing else. Its calls of that method arrive after `LATE` ms. */
async function startSlowWorker(store, method, { renewal, lease = LEASE }) {
  const fleet = new SimulatedFleet(store);
  const { queue } = fleet.boot();
  await fleet.settle(queue.add(flow, undefined, { id: 'w', keepResult: '1h' }));
  const { faults } = fleet.boot({ tasks: [flow], reservationTimeout: lease });
  const arrival = sleep(fleet.clock, LATE);
  faults.plan(method, arrival);
  if (renewal) faults.plan('extend', renewal);
  faults.choose = (called) =>
    called === 'reserve' && faults.calls('reserve') > 1 ? 'hang' : undefined;
  await fleet.clock.advance(100);
  return {
    fleet,
    signal: () => fleet.settle(queue.signal('w', 'go', 'now')),
    arrive: () => fleet.settle(arrival),
    die: () => (faults.choose = () => 'hang'),
    async expectDoneWithin(time) {
      await fleet.clock.advance(time);
      expect(await queue.get('w')).toMatchObject({ state: 'done', result: 'now' });
    },
  };
}

/** As Postgres does once a lease has run out, although it then still takes the holder's release. */
function showingHeldAsReady(backend) {
  const { byId } = backend;
  const find = async (...args) =>
    (await byId.find(...args)).map((found) =>
      found?.state === 'running' ? { ...found, state: 'ready' } : found,
    );
  return { ...backend, byId: { ...byId, find } };
}

it.each([
  ['held', undefined],
  ['ready', showingHeldAsReady],
])('wakes a workflow that is put back after a repair has found it %s', async (_, adapt) => {
  const slow = await startSlowWorker({}, 'release', { lease: 60_000 });
  // This one makes the repair that follows the signal, but fetches nothing.
  const repairer = slow.fleet.boot({ tasks: [flow] }, adapt);
  repairer.faults.plan('reserve', 'hang');
  await slow.signal();
  slow.die();
  await slow.arrive();
  slow.fleet.boot({ tasks: [flow] });
  await slow.expectDoneWithin(30_000);
});

describe.each(STORES)(
  'on %s, a worker opens a journal after another has had a turn',
  (_, store) => {
    async function overtake(renewal) {
      const slow = await startSlowWorker(store, 'journals.change', { renewal });
      slow.fleet.boot({ tasks: [flow] });
      await slow.fleet.clock.advance(LATE - 200);
      return slow;
    }

    it('and knows that it has lost the message', async () => {
      const slow = await overtake('refuse');
      await slow.arrive();
      await slow.signal();
      await slow.expectDoneWithin(6000);
    });

    it('and dies', async () => {
      const slow = await overtake('hang');
      slow.die();
      await slow.arrive();
      await slow.signal();
      await slow.expectDoneWithin(30_000);
    });
  },
);

describe.each(STORES)('on %s', (_, store) => {
  it('wakes a workflow although a try to open its journal arrives after the turn', async () => {
    const fleet = new SimulatedFleet(store);
    const { queue } = fleet.boot();
    await fleet.settle(queue.add(flow, undefined, { id: 'w', keepResult: '1h' }));
    fleet.boot({ tasks: [flow] }, (backend) => {
      const { coordinator } = backend;
      let tries = 0;
      // Its connection breaks, and the server gets to it only after the second try.
      const change = async (...args) => {
        if (tries++ > 0) return coordinator.journals.change(...args);
        void sleep(fleet.clock, 2000).then(() => coordinator.journals.change(...args));
        throw new BackendError('The connection broke');
      };
      const journals = { ...coordinator.journals, change };
      return { ...backend, coordinator: { ...coordinator, journals } };
    });
    await fleet.clock.advance(3000);
    await fleet.settle(queue.signal('w', 'go', 'now'));
    await fleet.clock.advance(30_000);
    expect(await queue.get('w')).toMatchObject({ state: 'done', result: 'now' });
  });
});
