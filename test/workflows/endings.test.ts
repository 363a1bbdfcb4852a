// What is left of a workflow that has ended, in each of the ways in which it can.
import { defineWorkflow } from 'taskq';
import { describe, expect, it } from 'vitest';
import { SimulatedFleet, STORES } from '../rig/simulated-fleet.ts';

const MINUTE = 60_000;
const flowOf = (run, options) =>
  defineWorkflow({ name: 'flow', ...options, run: (args, flow) => run(flow, args) });
const KEPT = { id: 'w', keepResult: '100d' };

describe.each(STORES)('on %s', (_, store) => {
  it('clears the progress that a step has given on another worker', async () => {
    const fleet = new SimulatedFleet(store);
    const tasks = [
      flowOf((flow) => flow.step('s', () => flow.progress(1)).then(() => flow.sleep('1m'))),
    ];
    const first = fleet.boot({ tasks });
    await first.queue.add('flow', undefined, KEPT);
    await fleet.clock.advance(1000);
    await fleet.settle(first.factory.close());
    const { queue } = fleet.boot({ tasks });
    await fleet.clock.advance(2 * MINUTE);
    expect((await queue.get('w')).state).toBe('done');
    await queue.add('flow', undefined, { id: 'w', delay: '1m' });
    expect(await queue.get('w')).not.toHaveProperty('progress');
  });
});
