import { defineWorkflow } from 'taskq';
import { describe, expect, it } from 'vitest';
import { sleep } from '../../packages/core/src/util/alarm.ts';
import { SimulatedFleet, STORES } from '../rig/simulated-fleet.ts';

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
