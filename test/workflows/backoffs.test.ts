// A repair makes the message of an active workflow ready, in case it has missed a wake-up.
import { defineWorkflow, RetryAfterError } from 'taskq';
import { describe, expect, it } from 'vitest';
import { SimulatedFleet, STORES } from '../rig/simulated-fleet.ts';

const flow = defineWorkflow({ name: 'flow', run: (_, f) => f.waitFor('go') });
const DELAY = 20 * 60_000;

describe.each(STORES)('on %s, a later turn that middleware puts off', (_, store) => {
  it.each([true, false])('waits out its delay, with countAttempt: %s', async (countAttempt) => {
    const fleet = new SimulatedFleet(store);
    const { queue } = fleet.boot({ tasks: [flow] });
    let turns = 0;
    queue.use({
      handle(_ctx, next) {
        if (++turns === 2) throw new RetryAfterError(DELAY, { countAttempt });
        return next();
      },
    });
    await fleet.settle(queue.add(flow, undefined, { id: 'w', keepResult: '1h' }));
    await fleet.clock.advance(100);
    await fleet.settle(queue.signal('w', 'go', 'now'));
    await fleet.clock.advance(DELAY - 1000);
    expect(turns).toBe(2);
    await fleet.clock.advance(3000);
    expect(await queue.get('w')).toMatchObject({ state: 'done', result: 'now' });
  });
});
