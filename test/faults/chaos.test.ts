import { expect, it } from 'vitest';
import { chaos } from '../rig/chaos.ts';

it.each([
  ['redis', 10_000],
  ['postgres', 10_000],
  ['sqs', 1000],
  ['ironmq', 1000],
])('a short round of chaos on %s loses nothing', { timeout: 240_000 }, async (backend, jobs) => {
  const { accepted, done, dead, lost, faults } = await chaos({
    backend,
    jobs,
    seconds: 5,
    seed: 1,
  });
  expect({ lost, ended: done + dead }).toEqual({ lost: 0, ended: accepted });
  expect(accepted).toBeGreaterThanOrEqual(jobs);
  expect(Object.values(faults)).not.toContain(0);
});
