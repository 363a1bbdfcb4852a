import { expect, it } from 'vitest';
import { audit } from '../rig/chaos/audit.ts';

/** Each step is a kind, a job, and optionally the time and when its process was last alive. */
function auditOf(job, steps, dead = []) {
  const accepted = [...new Set(steps.map(([, n]) => n))].sort((a, b) => a - b);
  const entries = [...steps, ...accepted.map((n) => ['accepted', n])].map(
    ([kind, n, time = 0, aliveAt = time]) => ({ kind, n, process: 0, time, aliveAt }),
  );
  const jobAt = () => ({ task: 'plain', queue: 'main', key: 1, fails: 'never', ...job });
  return audit({ entries: () => entries, dead: new Set(dead), count: 200, jobAt });
}

const run = (n, time) => [
  ['started', n, time],
  ['succeeded', n, time],
];
const many = (count, make) => Array.from({ length: count }, (_, n) => make(n)).flat();

it('the audit of a chaos run counts each end', () => {
  const steps = [...run(0), ...run(0), ['failed', 1], ['failed', 2]];
  expect(auditOf({ fails: 'always' }, steps, [1])).toMatchObject({
    ...{ accepted: 3, done: 1, dead: 1, lost: 1, repeated: 1 },
    breaches: [],
  });
});

it.each([
  ['before job 0 had ended', { group: 1 }, [['started', 0], ...run(1)]],
  ['after a later one', { group: 1 }, [...run(0), ...run(1), ...run(0)]],
  ['101 workersPerQueue', {}, many(101, (n) => [['started', n]])],
  ['3 workersPerKey', { task: 'keyed' }, many(3, (n) => [['started', n]])],
  ['51 startsPerSecond', { task: 'metered' }, many(51, (n) => run(n, n))],
  ['added twice', {}, [['twin stored', 0]]],
])('the audit finds a job that is "%s"', (breach, job, steps) => {
  expect(auditOf(job, steps).breaches).toEqual([expect.stringContaining(breach)]);
});

it('the audit excuses the repeat of a frozen process, but no job that jumps its turn', () => {
  const late = (n) => ['started', n, 5000, 0];
  expect(auditOf({ group: 1 }, [...run(0), ...run(1), late(0)]).breaches).toEqual([]);
  expect(auditOf({ group: 1 }, [['started', 0], late(1)]).breaches).toHaveLength(1);
});
