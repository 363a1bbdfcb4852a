// Leases that end while an answer is on its way. It runs on a virtual clock.
import { sleep } from '@taskq/core/internal';
import { defineBatchTask, defineTask, defineWorkflow } from 'taskq';
import { expect, it } from 'vitest';
import { LEASE, SimulatedFleet } from './rig/simulated-fleet.ts';

it.each([
  ['job', (start) => defineTask({ name: 'work', handler: start })],
  ['batch', (start) => defineBatchTask({ name: 'work', size: 1, wait: 10, handler: start })],
  [
    'workflow',
    (start) => defineWorkflow({ name: 'work', run: (_, flow) => flow.step('a', start) }),
  ],
])('a %s does not start if its lease ends during the last call before it', async (kind, define) => {
  const fleet = new SimulatedFleet({});
  const starts: string[] = [];
  const [slowTask, otherTask] = ['slow', 'other'].map((name) =>
    define(() => void starts.push(name)),
  );
  const { faults } = fleet.boot({ tasks: [slowTask] });
  await fleet.clock.advance(100);
  const late = (time) => ({ answersAfter: () => sleep(fleet.clock, time) });
  // Whether a debounced job is still wanted is asked twice: on its arrival, and at its start.
  if (kind === 'workflow') faults.plan('journals.change', late(1.1 * LEASE), 1);
  else faults.plan('records.exchange', late(0.55 * LEASE));
  faults.plan('extend', 'hang');
  await fleet.boot().queue.add('work', undefined, { once: { key: 'key', debounce: 10 } });
  await fleet.clock.advance(100);
  fleet.boot({ tasks: [otherTask] });
  await fleet.clock.advance(30_000);
  expect(starts).toEqual(['other']);
});
