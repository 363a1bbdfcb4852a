// Outside a step, `flow.progress` only notes its value, and the turn publishes that later.
import { defineWorkflow } from 'taskq';
import { describe, expect, it } from 'vitest';
import { SimulatedFleet, STORES } from '../rig/simulated-fleet.ts';

describe.each(STORES)('on %s', (_, store) => {
  async function play(run) {
    const fleet = new SimulatedFleet(store);
    const flow = defineWorkflow({ name: 'flow', run });
    const { queue } = fleet.boot({ tasks: [flow] });
    const { id } = await fleet.settle(queue.add(flow, undefined, { keepResult: '1h' }));
    await fleet.clock.advance(10_000);
    const { state, progress } = await fleet.settle(queue.get(id));
    return { state, progress, logs: fleet.logs };
  }

  it.each([
    ['another value', 2],
    ['one that cannot be stored', new URL('http://localhost')],
  ])('shows the value as it was given, though the code then puts in %s', async (_, later) => {
    const outcome = await play(async (_, flow) => {
      const status = { at: 1 };
      await flow.progress(status);
      status.at = later;
      await flow.sleep('1m');
    });
    expect(outcome).toEqual({ state: 'delayed', progress: { at: 1 }, logs: [] });
  });

  it('shows the value that was given just before continueAsNew', async () => {
    const outcome = await play(async (isLater, flow) => {
      if (isLater) return flow.sleep('1m');
      await flow.progress(1);
      return flow.continueAsNew(true);
    });
    expect(outcome).toEqual({ state: 'delayed', progress: 1, logs: [] });
  });

  it('shows none once the workflow has ended', async () => {
    const outcome = await play((_, flow) => flow.progress(1));
    expect(outcome).toEqual({ state: 'done', progress: undefined, logs: [] });
  });
});
