// Usage: npm run chaos -- [--seed 1] [--jobs 100000] [redis] [postgres] [sqs] [ironmq]
import { parseArgs } from 'node:util';
import { chaos } from './run.ts';

const PLANS = {
  redis: { jobs: 10_000_000, jobsPerSecond: 50_000, calm: 10_000 },
  postgres: { jobs: 1_000_000, jobsPerSecond: 10_000, calm: 10_000 },
  sqs: { jobs: 50_000, jobsPerSecond: 500, calm: 5000 },
  ironmq: { jobs: 10_000, jobsPerSecond: 200, calm: 5000 },
};

const { values, positionals } = parseArgs({
  options: { seed: { type: 'string' }, jobs: { type: 'string' } },
  allowPositionals: true,
});
const seed = Number(values.seed ?? Date.now() % 100_000);
console.log(`Seed ${seed}`);

const line = (counts: object): string =>
  Object.entries(counts)
    .map(([name, count]) => `${name} ${String(count)}`)
    .join(', ');

for (const backend of ['redis', 'postgres', 'sqs', 'ironmq'] as const) {
  if (positionals.length > 0 && !positionals.includes(backend)) continue;
  const jobs = Number(values.jobs ?? PLANS[backend].jobs);
  const startedAt = Date.now();
  const seconds = (): number => Math.round((Date.now() - startedAt) / 1000);
  let tenths = 0;
  const onProgress = (accepted: number): void => {
    if (tenths === (tenths = Math.floor((10 * accepted) / jobs))) return;
    console.log(`${backend}: ${accepted} jobs after ${seconds()} s`);
  };
  const plan = { ...PLANS[backend], backend, jobs, seed, onProgress };
  const { faults, peaks, breaches, left, ...counts } = await chaos(plan);
  console.log(`${backend}: ${line({ ...counts, breaches: breaches.length, seconds: seconds() })}`);
  console.log(`  Faults: ${line(faults)}\n  Peaks: ${line(peaks)}`);
  for (const breach of breaches.slice(0, 20)) console.log(`  ${breach}`);
  for (const each of left) console.log(`  Left: ${each}`);
  if (counts.lost > 0 || breaches.length > 0) process.exitCode = 1;
}
