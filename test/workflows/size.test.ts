// Costs are counted in calls, entries read and runs of the code, which do not depend on the machine.
import { defineTask, defineWorkflow } from 'taskq';
import { describe, expect, it } from 'vitest';
import { internalsOf } from '../../packages/core/src/api/internals.ts';
import { range } from '../rig/fixtures.ts';
import { SimulatedFleet, STORES } from '../rig/simulated-fleet.ts';

const DAY = 86_400_000;
const echo = defineTask({ name: 'echo', handler: (value) => value });

describe.each(STORES)('on %s', (_, store) => {
  /** Runs a workflow on one worker. The clock moves by `step` ms whenever the work pauses. */
  async function measure(run, count, step = 0) {
    const fleet = new SimulatedFleet(store);
    const cost = { calls: 0, entriesRead: 0, replays: 0, turns: 0 };
    const counted = (args, flow) => (cost.replays++, run(args, flow));
    const flow = defineWorkflow({ name: 'flow', run: counted });
    const { queue, faults } = fleet.boot({ tasks: [flow, echo], maxWorkers: 1 }, (backend) => {
      const { journals } = backend.coordinator;
      const change = async (...args) => {
        const replies = await journals.change(...args);
        for (const reply of replies) cost.entriesRead += reply?.entries.length ?? 0;
        return replies;
      };
      return {
        ...backend,
        coordinator: { ...backend.coordinator, journals: { ...journals, change } },
      };
    });
    queue.use({ handle: ({ task }, next) => ((cost.turns += Number(task === 'flow')), next()) });
    faults.choose = () => void cost.calls++;
    const result = await fleet.settle(
      queue.request(flow, count, { wait: '1d' }).catch((error) => error),
      step,
    );
    return { result, ...cost };
  }

  it.each([
    ['callMany', 10_000, (count, flow) => flow.callMany(echo, range(count))],
    ['calls', 10_000, (count, flow) => Promise.all(range(count).map((n) => flow.call(echo, n)))],
    [
      'rounds of step, call and sleep',
      1000,
      async (count, flow) => {
        const results = [];
        for (const n of range(count)) {
          results.push(await flow.call(echo, await flow.step('n', () => n)));
          await flow.sleep(10);
        }
        return results;
      },
    ],
  ])('costs no more for each item of %s at %i than at a tenth', async (name, count, run) => {
    const step = name.includes('sleep') ? 10 : 0;
    const [small, large] = [await measure(run, count / 10, step), await measure(run, count, step)];
    expect([large.result, large.replays]).toEqual([range(count), 1]);
    expect(large.calls).toBeLessThan(11 * small.calls);
    expect(large.entriesRead).toBeLessThanOrEqual(count);
    if (name === 'callMany') expect(large.turns).toBe(2);
  });

  it.each([
    [
      'children',
      (_, flow) => flow.callMany(echo, range(100_000)).catch(() => 'caught'),
      /100000 entries/,
    ],
    [
      'detached children just before it returns',
      (_, flow) => void flow.callMany(echo, range(100_000), { detach: true }),
      /100000 entries/,
    ],
    [
      'detached children just before it continues as new',
      (isLater, flow) => {
        if (isLater) return undefined;
        void flow.callMany(echo, range(100_000), { detach: true });
        return flow.continueAsNew(true);
      },
      /100000 entries/,
    ],
    [
      'bytes',
      async (_, flow) => {
        for (;;) await flow.step('s', () => Buffer.alloc(4_000_000)).catch(() => 'caught');
      },
      /67108864 bytes/,
    ],
  ])('fails at once with too many %s, and says what to do', async (_, run, limit) => {
    const { result, calls } = await measure(run);
    expect(result).toMatchObject({ code: 'TOO_LARGE', message: expect.stringMatching(limit) });
    expect(calls).toBeLessThan(100);
  });

  it('fails once the results of its children fill the journal, and cancels the others', async () => {
    const fleet = new SimulatedFleet(store);
    let runs = 0;
    const large = defineTask({ name: 'large', handler: () => (runs++, Buffer.alloc(4_000_000)) });
    const run = (_, flow) => flow.callMany(large, range(100), { queue: 'other' });
    const { queue } = fleet.boot({ tasks: [defineWorkflow({ name: 'flow', run })] });
    fleet.boot({ name: 'other', tasks: [large], rateLimit: { limit: 1, per: '1s' } });
    const request = queue.request('flow', undefined, { wait: '1h' });
    await expect(fleet.settle(request, 1000)).rejects.toMatchObject({ code: 'TOO_LARGE' });
    await fleet.clock.advance(DAY);
    expect(runs).toBe(17);
  });

  it('lets 100,000 sleep with no lease, a bounded cache, and no more calls than ten', async () => {
    const callsWhileAsleep = async (count) => {
      const fleet = new SimulatedFleet(store);
      const flow = defineWorkflow({ name: 'flow', run: (_, flow) => flow.sleep('30d') });
      const { queue, faults } = fleet.boot({ tasks: [flow], minWorkers: 100 });
      const adds = await queue.addMany(flow, range(count));
      await fleet.settle(queue.consumer.processAll());
      await fleet.clock.advance(DAY + 60_000);
      let calls = 0;
      faults.choose = () => void calls++;
      await fleet.clock.advance(28 * DAY);
      const asleep = calls;
      expect(await queue.counts()).toMatchObject({ ready: 0, running: 0 });
      expect(queue.consumer.stats()).toMatchObject({ inFlight: 0, buffered: 0 });
      const cache = internalsOf(queue).factory.replays;
      expect(adds.filter(({ id }) => cache.take(`main ${id}`))).toHaveLength(Math.min(count, 1000));
      return asleep;
    };
    expect(await callsWhileAsleep(100_000)).toBe(await callsWhileAsleep(10));
  });
});
