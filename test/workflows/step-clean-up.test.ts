// A turn that has ended still waits a moment for a step that has timed out. Something may happen meanwhile.
import { defineWorkflow, TaskqError } from 'taskq';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { WorkerPool } from '../../packages/core/src/consumer/run/pool.ts';
import { SimulatedFleet, STORES } from '../rig/simulated-fleet.ts';

const TIMEOUT = 1000;

/** Its code returns at `TIMEOUT`, while its step goes on. */
const flow = defineWorkflow({
  name: 'flow',
  timeout: TIMEOUT,
  retryLimit: 1,
  run: (_, f) => f.step('slow', () => new Promise<string>(() => {})).catch(() => 'made do'),
});
const options = { tasks: [flow], reservationTimeout: 30_000 };

describe.each(STORES)('on %s, a workflow that has returned while a step cleans up', (_, store) => {
  it('succeeds although its deadline passes', async () => {
    const fleet = new SimulatedFleet(store);
    const { queue } = fleet.boot(options);
    const deadline = new Date(TIMEOUT + 500);
    await fleet.settle(queue.add(flow, undefined, { id: 'w', keepResult: '1h', deadline }));
    await fleet.clock.advance(3 * TIMEOUT);
    expect(await fleet.settle(queue.result('w'))).toBe('made do');
  });

  it('succeeds although its deadline passes during a stop', async () => {
    const fleet = new SimulatedFleet(store);
    const { queue } = fleet.boot(options);
    const deadline = new Date(TIMEOUT + 200);
    await fleet.settle(queue.add(flow, undefined, { id: 'w', keepResult: '1h', deadline }));
    await fleet.clock.advance(TIMEOUT + 100);
    fleet.boot(options);
    await fleet.settle(queue.consumer.stop({ timeout: 500 }));
    await fleet.clock.advance(3000);
    expect(await fleet.settle(queue.result('w'))).toBe('made do');
  });

  it('is finished promptly if its worker stops', async () => {
    const fleet = new SimulatedFleet(store);
    const { queue } = fleet.boot(options);
    await fleet.settle(queue.add(flow, undefined, { id: 'w' }));
    await fleet.clock.advance(TIMEOUT + 100);
    fleet.boot(options);
    await fleet.settle(queue.consumer.stop({ timeout: 500 }));
    await fleet.clock.advance(3000);
    expect((await queue.workflows.list()).items).toEqual([]);
  });
});

it('keeps the error of a failed workflow if its invocation ends while a step cleans up', async () => {
  const fleet = new SimulatedFleet({ like: 'sqs' });
  const errors = [];
  const failing = defineWorkflow({
    name: 'failing',
    timeout: TIMEOUT,
    retryLimit: 1,
    run: (_, f) =>
      f
        .step('slow', () => new Promise(() => {}))
        .catch(() => Promise.reject(new Error('Its own error'))),
    fallback: (_args, _ctx, error) => void errors.push(error.message),
  });
  const start = vi.spyOn(WorkerPool.prototype, 'start');
  onTestFinished(() => start.mockRestore());
  const { queue } = fleet.boot({ tasks: [failing] });
  await fleet.settle(queue.add(failing, undefined));
  await fleet.clock.advance(TIMEOUT + 100);
  // This is how an invocation ends the runs that have had all of its time.
  const pool = start.mock.contexts[0] as WorkerPool;
  pool.interruptOlder(Infinity, new TaskqError('TIMEOUT', 'The invocation is over'));
  await fleet.clock.advance(3 * TIMEOUT);
  expect(errors).toEqual(['Its own error']);
});
