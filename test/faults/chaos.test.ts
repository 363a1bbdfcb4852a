import { expect, it } from 'vitest';
import { chaos } from '../rig/chaos/run.ts';

it.each([
  ['redis', 10_000],
  ['postgres', 5000],
  ['sqs', 1000],
  ['ironmq', 1000],
])('a short round of chaos on %s loses nothing', { timeout: 240_000 }, async (backend, jobs) => {
  const report = await chaos({ backend, jobs, jobsPerSecond: jobs / 5, calm: 1500, seed: 1 });
  const { accepted, done, dead, duplicates, faults } = report;
  expect(report).toMatchObject({ lost: 0, breaches: [], accepted: done + dead });
  expect(accepted).toBeGreaterThanOrEqual(jobs);
  expect(duplicates).toBeGreaterThan(0);
  expect(Object.values(faults)).not.toContain(0);
});
