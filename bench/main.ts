// Usage: npm run bench -- [--rounds 5] [--cold] [--delay ms] [--chart] [--against folder] [measure…]
// With --delay, a proxy holds back each reply of the server for so long.
// With --against, the only peer is the taskq that is built in that folder, such as an earlier release.
import { existsSync } from 'node:fs';
import { cpus } from 'node:os';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import { build } from 'esbuild';
import type * as Taskq from 'taskq';
import { PostgresServer } from '../test/rig/postgres-server.ts';
import { Program } from '../test/rig/program.ts';
import { FaultyProxy } from '../test/rig/proxy.ts';
import { RedisServer } from '../test/rig/redis-server.ts';
import { writeChart } from './chart.ts';
import { MEASURES, type Measure } from './measures.ts';
import { figure, median, ratio, spread, table } from './statistics.ts';
import type { Figures } from './workloads.ts';

const { values, positionals } = parseArgs({
  options: {
    rounds: { type: 'string', default: '5' },
    cold: { type: 'boolean' },
    delay: { type: 'string' },
    chart: { type: 'boolean' },
    against: { type: 'string' },
  },
  allowPositionals: true,
});
const unknown = positionals.find((name) => !(name in MEASURES));
if (unknown)
  throw new Error(`No measure "${unknown}". There are: ${Object.keys(MEASURES).join(', ')}`);

/** The medians of each figure that was shown, by contender. */
const medians = new Map<string, Map<string, number>>();

const OTHER_BUILD = ' (other build)';
const otherBuild = pathToFileURL(resolve(values.against ?? '', 'dist/connect.js')).href;

/**
 * The runs are compiled beforehand. A loader for TypeScript would turn on source maps, which slow
 * every stack trace, and its thread would compete for a core.
 */
async function compileRun(): Promise<string> {
  await build({
    entryPoints: ['bench/run.ts'],
    outdir: 'bench/.cache',
    tsconfig: 'scripts/built.tsconfig.json',
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    packages: 'external',
  });
  return 'bench/.cache/run.js';
}
const compiledRun = await compileRun();

/** Priorities came with groups. */
async function otherBuildHasGroups(): Promise<boolean> {
  const factory = await ((await import(otherBuild)) as typeof Taskq).openFactory('memory:');
  const queue = factory.registerQueue({ name: 'bench' });
  await factory.close();
  return 'groups' in queue;
}

/** Each run has a server and a process of its own. */
async function runOnce(measure: string, label: string): Promise<Figures> {
  const contender = label.replace(OTHER_BUILD, '');
  const server = await (MEASURES[measure]?.onPostgres
    ? PostgresServer.start({})
    : RedisServer.start());
  const proxy = values.delay ? await FaultyProxy.to(server.port) : undefined;
  if (proxy) proxy.delay = Number(values.delay);
  try {
    const run = new Program<Figures>(
      [
        compiledRun,
        measure,
        contender,
        server.url.replace(`:${server.port}`, `:${(proxy ?? server).port}`),
        values.cold ? 'cold' : 'warm',
      ],
      { env: label === contender ? {} : { TASKQ_BUILD: otherBuild } },
    );
    await run.until((events) => events.length > 0);
    await run.exited;
    return run.events[0] ?? {};
  } finally {
    await Promise.all([proxy?.stop(), server.stop()]);
  }
}

async function compare(name: string, { contenders, once, show }: Measure): Promise<void> {
  const runs: Figures[][] = [];
  if (once) runs.push(await Promise.all(contenders.map((contender) => runOnce(name, contender))));
  for (let round = 0; !once && round < Number(values.rounds); round++) {
    const figures: Figures[] = [];
    // Each round begins with another contender, so that no place in the order favours one.
    for (const turn of contenders.keys()) {
      const index = (turn + round) % contenders.length;
      figures[index] = await runOnce(name, contenders[index] ?? '');
    }
    runs.push(figures);
  }

  for (const [key, title] of Object.entries(show)) {
    const samples = contenders.map((_, index) => runs.map((round) => round[index]?.[key] ?? NaN));
    medians.set(
      title,
      new Map(samples.map((sample, index) => [contenders[index] ?? '', median(sample)])),
    );
    const rows = samples.map((sample, index) => [
      contenders[index] ?? '',
      figure(median(sample)),
      `±${Math.round(spread(sample) * 100)}%`,
      index === 0 ? '' : ratio(samples[0] ?? [], sample),
    ]);
    console.log(
      `\n${table([[title, 'Median', 'Spread', `${contenders[0] ?? ''} ÷ it`], ...rows])}`,
    );
  }
}

console.log(`Node ${process.versions.node}, ${cpus().length} × ${cpus()[0]?.model ?? 'CPU'}`);
for (const [name, measure] of Object.entries(MEASURES)) {
  if (positionals.length > 0 && !positionals.includes(name)) continue;
  if (values.against && measure.isWorkflow) continue;
  const { orderedBy, level } = measure.needs;
  if (values.against && (orderedBy ?? level) && !(await otherBuildHasGroups())) {
    console.log(`\nLeft out "${name}": the other build has no groups or priorities.`);
    continue;
  }
  if (
    values.against &&
    measure.onPostgres &&
    !existsSync(resolve(values.against, 'dist/postgres.js'))
  ) {
    console.log(`\nLeft out "${name}": the other build has no Postgres.`);
    continue;
  }
  const ours = measure.contenders.filter((contender) => contender.startsWith('taskq'));
  const groups = values.against
    ? ours.map((each) => [each, each + OTHER_BUILD])
    : [measure.contenders];
  for (const contenders of groups) await compare(name, { ...measure, contenders });
}

if (values.chart) {
  const rates = [...medians]
    .filter(([title, by]) => title.endsWith('jobs/s') && by.has('BullMQ'))
    .reverse();
  writeChart('docs/images/performance.svg', 820, 90 + 62 * rates.length, {
    legend: { top: 8 },
    grid: { top: 40, left: 230, right: 64, bottom: 30 },
    xAxis: { type: 'value' },
    yAxis: { type: 'category', data: rates.map(([title]) => title) },
    series: ['taskq', 'bee-queue', 'BullMQ'].map((name) => ({
      name,
      type: 'bar',
      label: { show: true, position: 'right', formatter: ({ value }) => figure(Number(value)) },
      // A dash leaves out the bar of a library that lacks the feature.
      data: rates.map(([, by]) => by.get(name) ?? '-'),
    })),
  });
}
