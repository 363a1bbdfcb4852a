// On SQS, each timer that a signal has overtaken leaves a copy of the message, which may arrive at any time.
import { defineWorkflow } from 'taskq';
import { describe, expect, it } from 'vitest';
import { sleep } from '../../packages/core/src/util/alarm.ts';
import { LEASE, SimulatedFleet, STORES } from '../rig/simulated-fleet.ts';

const TIMER = 2 * LEASE;

describe.each(STORES)('on %s, when an old timer of a workflow ends', (_, store) => {
  /** The workflow gets its signal early, and then goes on with `after`. */
  async function start(after, { fallbackTakes = 0, deadline, middleware, options }) {
    const fleet = new SimulatedFleet(store);
    const fallbacks = [];
    const flow = defineWorkflow({
      name: 'flow',
      ...options,
      run: (_, f) => f.waitFor('go', { timeout: TIMER }).then(() => after(f, fleet.clock)),
      fallback(_args, _ctx, error) {
        fallbacks.push(error.code ?? error.message);
        return sleep(fleet.clock, fallbackTakes);
      },
    });
    const boot = () => fleet.boot({ tasks: [flow], minWorkers: 5 });
    const { queue, faults } = boot();
    await fleet.settle(queue.add(flow, undefined, { id: 'w', keepResult: '1h', deadline }));
    await fleet.clock.advance(100);
    if (middleware) queue.use({ handle: (_ctx, next) => middleware(next, fleet.clock) });
    await fleet.settle(queue.signal('w', 'go', true));
    return { fleet, queue, faults, boot, fallbacks };
  }
  const fail = () => Promise.reject(new Error('No'));

  it('a long fallback runs once', async () => {
    const { fleet, queue, fallbacks } = await start(fail, { fallbackTakes: 2 * TIMER });
    await fleet.clock.advance(10 * TIMER);
    expect([fallbacks, (await queue.counts()).dead]).toEqual([['No'], 1]);
  });

  it.each([
    ['waits', (f) => f.waitFor('never')],
    ['runs a step', (f, clock) => f.step('long', ({ signal }) => sleep(clock, 5 * TIMER, signal))],
  ])('the fallback runs once if it %s at its deadline', async (_, after) => {
    const options = { fallbackTakes: LEASE / 2, deadline: new Date(TIMER - 1000) };
    const { fleet, queue, fallbacks } = await start(after, options);
    await fleet.clock.advance(10 * TIMER);
    expect([fallbacks, (await queue.counts()).dead]).toEqual([['DEADLINE'], 1]);
  });

  it('no fallback follows its success if the deadline passes during a slow call', async () => {
    const options = { deadline: new Date(TIMER + 1000) };
    const { fleet, queue, faults, fallbacks } = await start(() => 'fine', options);
    await fleet.clock.advance(1000);
    const arrival = sleep(fleet.clock, TIMER + 2000);
    faults.choose = (method) => (method === 'journals.change' ? arrival : undefined);
    await fleet.clock.advance(10 * TIMER);
    expect([fallbacks, await fleet.settle(queue.result('w'))]).toEqual([[], 'fine']);
  });

  it.each([
    ['succeeded', () => 'fine', []],
    ['still waits', (f) => f.sleep(TIMER), ['CALLBACK_FAILED']],
  ])("only a needed copy fails by its limit's key, if it %s", async (_, after, expected) => {
    let key = 'valid';
    const options = { retryLimit: 1, limit: { concurrency: 5, key: () => key } };
    const { fleet, queue, fallbacks } = await start(after, { options });
    await fleet.clock.advance(1000);
    key = undefined;
    await fleet.clock.advance(10 * TIMER);
    expect([fallbacks, (await queue.counts()).dead]).toEqual([expected, expected.length]);
  });

  it('the fallback runs once if that call was to open its last turn', async () => {
    const options = { deadline: new Date(TIMER + 1000) };
    const { fleet, queue, faults, fallbacks } = await start((f) => f.sleep(TIMER), options);
    await fleet.clock.advance(1000);
    const arrival = sleep(fleet.clock, TIMER + 2000);
    faults.choose = (method) => (method === 'journals.change' ? arrival : undefined);
    await fleet.clock.advance(3 * TIMER);
    expect([fallbacks, (await queue.counts()).dead]).toEqual([['DEADLINE'], 1]);
  });

  it('a turn goes on that slow middleware has held up', async () => {
    let runs = 0;
    const middleware = (next, clock) => sleep(clock, 2 * TIMER).then(next);
    const { fleet, queue } = await start((f) => f.step('once', () => ++runs), { middleware });
    await fleet.clock.advance(30 * TIMER);
    expect([runs, (await queue.get('w')).state]).toEqual([1, 'done']);
  });

  it('no call is left that would keep its journal', async () => {
    const { fleet, faults } = await start(fail, { fallbackTakes: 2 * TIMER });
    await fleet.clock.advance(4 * TIMER);
    const calls = faults.calls('journals.change');
    await fleet.clock.advance(10 * TIMER);
    expect(faults.calls('journals.change')).toBe(calls);
  });

  it('a fallback that a stop has cut off goes to another worker at once', async () => {
    const { fleet, queue, boot, fallbacks } = await start(fail, { fallbackTakes: 2 * TIMER });
    await fleet.clock.advance(100);
    boot();
    await fleet.settle(queue.consumer.stop({ timeout: 200 }));
    await fleet.clock.advance(500);
    expect(fallbacks).toEqual(['No', 'No']);
  });
});
