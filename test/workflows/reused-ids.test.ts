// On SQS, the message of a workflow that has ended comes back after a later add has taken its id.
import { defineWorkflow } from 'taskq';
import { expect, it } from 'vitest';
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
