// Usage: npm run chaos -- [--seed 1] [redis] [postgres] [sqs] [ironmq]
import { parseArgs } from 'node:util';
import { chaos } from './chaos.ts';

const JOBS = { redis: 200_000, postgres: 100_000, sqs: 10_000, ironmq: 10_000 };

const { values, positionals } = parseArgs({
  options: { seed: { type: 'string' } },
  allowPositionals: true,
});
const seed = Number(values.seed ?? Date.now() % 100_000);
console.log(`Seed ${seed}`);

for (const backend of ['redis', 'postgres', 'sqs', 'ironmq'] as const) {
  if (positionals.length > 0 && !positionals.includes(backend)) continue;
  const { faults, ...figures } = await chaos({ backend, jobs: JOBS[backend], seconds: 30, seed });
  const line = (counts: object): string =>
    Object.entries(counts)
      .map(([name, count]) => `${name} ${String(count)}`)
      .join(', ');
  console.log(`${backend}: ${line(figures)} (${line(faults)})`);
  if (figures.lost > 0) process.exitCode = 1;
}
