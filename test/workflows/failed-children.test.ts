// A child tells its parent of its failure before it is buried, and its worker may die in between.
import { defineTask, defineWorkflow } from 'taskq';
import { describe, expect, it } from 'vitest';
import { SimulatedFleet, STORES } from '../rig/simulated-fleet.ts';

const CASES = [true, false].flatMap((isWorkflow) =>
  [true, false].map((parentGoesOn) => ({ isWorkflow, parentGoesOn })),
);

describe.each(STORES)('on %s, if its worker dies before its message is gone', (_, store) => {
  async function crash(child, runs, parentGoesOn) {
    const fleet = new SimulatedFleet(store);
    const parent = defineWorkflow({
      name: 'parent',
      async run(_, flow) {
        const outcome = await flow.call(child, 1, { queue: 'other' }).catch((e) => e.message);
        if (parentGoesOn) await flow.sleep('1m');
        return outcome;
      },
    });
    const boot = () => fleet.boot({ name: 'other', tasks: [child] });
    let isDead = false;
    boot().faults.choose = (method) => {
      if (runs.length === 0) return undefined;
      isDead ||= ['add', 'byId.bury', 'delete'].includes(method);
      return isDead || method === 'reserve' ? 'hang' : undefined;
    };
    const { queue } = fleet.boot({ tasks: [parent] });
    await fleet.settle(queue.add(parent, undefined, { id: 'w', keepResult: '1h' }));
    await fleet.clock.advance(1000);
    expect(isDead).toBe(true);
    const other = boot().queue;
    await fleet.clock.advance(120_000);
    const { items } = await fleet.settle(other.dead.list());
    return [runs, await fleet.settle(queue.result('w')), items.map(({ error }) => error.message)];
  }
  const failing = (runs) => (args) => {
    runs.push(args);
    throw new Error('No');
  };

  it.each(CASES)('a failed child becomes a dead letter: %j', async (how) => {
    const runs = [];
    const child = how.isWorkflow
      ? defineWorkflow({ name: 'child', run: failing(runs) })
      : defineTask({ name: 'child', retryLimit: 1, handler: failing(runs) });
    expect(await crash(child, runs, how.parentGoesOn)).toEqual([[1], 'No', ['No']]);
  });

  it('one that its fallback has discarded does not', async () => {
    const runs = [];
    const fallback = (_args, ctx) => ctx.discard();
    const child = defineTask({ name: 'child', retryLimit: 1, handler: failing(runs), fallback });
    expect(await crash(child, runs, true)).toEqual([[1], 'No', []]);
  });
});
