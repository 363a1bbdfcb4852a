// Two processes revive one dead letter, and the slower one goes on after the job has ended again.
import { defineTask, defineWorkflow, PermanentError } from 'taskq';
import { describe, expect, it } from 'vitest';
import { sleep } from '../../packages/core/src/util/alarm.ts';
import { SimulatedFleet, STORES } from '../rig/simulated-fleet.ts';

const retry = (queue) => queue.dead.retry(['w']);
const restart = (queue) => queue.workflows.restart('w');

function failing(times) {
  return () => {
    if (times-- > 0) throw new PermanentError('Failed');
    return 'result';
  };
}

describe.each(STORES)('on %s', (_, store) => {
  /** The slower process is held up at its first call of `method`. */
  async function race(task, revive, method) {
    const fleet = new SimulatedFleet(store);
    const { queue } = fleet.boot({ tasks: [task] });
    await queue.add(task, undefined, { id: 'w', keepResult: '1d' });
    await fleet.clock.advance(10_000);
    const slow = fleet.boot();
    slow.faults.plan(method, sleep(fleet.clock, 500), 1);
    const first = revive(slow.queue);
    await fleet.clock.advance(50);
    await fleet.settle(Promise.allSettled([first, retry(queue)]));
    await fleet.clock.advance(120_000);
    return queue;
  }

  it('leaves a workflow that is done as it is', async () => {
    const work = failing(1);
    const task = defineWorkflow({ name: 'flow', run: (_, flow) => flow.step('work', work) });
    const queue = await race(task, restart, 'journals.change');
    expect(await queue.get('w')).toMatchObject({ state: 'done', steps: [{ name: 'work' }] });
  });

  it.each([
    ['job', (work) => defineTask({ name: 'job', handler: work })],
    [
      'workflow',
      (work) => defineWorkflow({ name: 'flow', run: (_, flow) => flow.step('s', work) }),
    ],
  ])('keeps the result of a %s', async (_, define) => {
    const queue = await race(define(failing(1)), retry, 'records.exchange');
    expect(await queue.get('w')).toMatchObject({ state: 'done', result: 'result' });
  });

  it('keeps the saved steps of a workflow that has died again', async () => {
    const work = failing(2);
    const task = defineWorkflow({
      name: 'flow',
      async run(_, flow) {
        await flow.step('charge', () => undefined);
        await flow.step('work', work);
      },
    });
    const queue = await race(task, restart, 'journals.change');
    const { steps } = await queue.get('w');
    expect(steps.map(({ name }) => name)).toEqual(['charge', 'work']);
  });
});
