// Compares the autoscaler with fixed pools on several loads. With --chart it redraws the docs' plot.
import { setTimeout as sleep } from 'node:timers/promises';
import { defineTask, openFactory } from 'taskq';
import { RedisServer } from '../test/rig/redis-server.ts';
import { writeChart } from './chart.ts';
import { figure, table } from './statistics.ts';

const SECONDS = 8;
const MAX_WORKERS = 500;

interface Load {
  readonly jobs: number;
  readonly fixed: readonly number[];
  /** Makes a handler with fresh state. `elapsed` is in ms. */
  readonly handler: (elapsed: () => number) => (n: number, signal: () => AbortSignal) => unknown;
}

function burn(ms: number): void {
  for (const end = performance.now() + ms; performance.now() < end;);
}

function downstream(servers: number, ms: number): () => Promise<void> {
  const lines = Array.from({ length: servers }, () => Promise.resolve());
  let calls = 0;
  return () => {
    const line = calls++ % servers;
    return (lines[line] = Promise.resolve(lines[line]).then(() => sleep(ms)));
  };
}

const LOADS: Record<string, Load> = {
  '50 ms of I/O': { jobs: 100_000, fixed: [100, 500], handler: () => () => sleep(50) },
  'Jobs of 30 s': {
    jobs: 1000,
    fixed: [],
    handler: () => (_, signal) => sleep(30_000, 0, { signal: signal() }),
  },
  '10 ms of CPU': { jobs: 2000, fixed: [1, 4, 64], handler: () => () => burn(10) },
  'Downstream serves 20': { jobs: 5000, fixed: [20, 40, 500], handler: () => downstream(20, 50) },
  '5 ms, then 200 ms': {
    jobs: 100_000,
    fixed: [500],
    handler: (elapsed) => () => sleep(elapsed() < 500 ? 5 : 200),
  },
  '5 ms, one in ten 500 ms': {
    jobs: 100_000,
    fixed: [500],
    handler: () => (n) => sleep(n % 10 ? 5 : 500),
  },
  'A burst, then idle': { jobs: 10_000, fixed: [], handler: () => () => sleep(50) },
};

interface Sample {
  readonly time: number;
  readonly workers: number;
  readonly fetchers: number;
  readonly buffered: number;
  readonly processed: number;
}

async function observe(url: string, load: Load, workers: number | undefined): Promise<Sample[]> {
  let start = 0;
  const handler = load.handler(() => performance.now() - start);
  const task = defineTask<number>({
    name: 'job',
    handler: (n, ctx) => handler(n, () => ctx.signal),
  });
  await using factory = await openFactory(url);
  const bounds = { minWorkers: workers ?? 1, maxWorkers: workers ?? MAX_WORKERS };
  // The lease is short, so that a pool that starves its renewals would show it.
  const queue = factory.registerQueue({
    name: 'bench',
    tasks: [task],
    reservationTimeout: '2s',
    ...bounds,
  });
  await queue.purge();
  await queue.addMany(
    task,
    Array.from({ length: load.jobs }, (_, n) => n),
  );

  const samples: Sample[] = [];
  start = performance.now();
  await queue.consumer.start();
  for (let time = 0; time < SECONDS; time = (performance.now() - start) / 1000) {
    samples.push({ time, ...queue.consumer.stats() });
    await sleep(100);
  }
  await queue.consumer.stop({ timeout: 0 });
  return samples;
}

function throughput(samples: Sample[], from: number, to: number = SECONDS): number {
  const span = samples.filter(({ time }) => time >= from && time <= to);
  const [first, last] = [span[0], span.at(-1)];
  return first && last ? (last.processed - first.processed) / (last.time - first.time) : NaN;
}

const redis = await RedisServer.start();
const rows = [
  [
    'Load',
    'Best fixed',
    'Its jobs/s',
    'Autoscaled, 2–3 s',
    'Autoscaled, 4–8 s',
    'Workers, 4–8 s',
    'Most buffered',
  ],
];
const timelines = new Map<string, Sample[]>();
for (const [name, load] of Object.entries(LOADS)) {
  let best = { workers: 0, rate: 0 };
  for (const workers of load.fixed) {
    const rate = throughput(await observe(redis.url, load, workers), 4);
    if (rate > best.rate) best = { workers, rate };
  }
  const samples = await observe(redis.url, load, undefined);
  const sizes = samples.filter(({ time }) => time >= 4).map(({ workers }) => workers);
  const share = (rate: number): string =>
    best.rate ? `${Math.round((100 * rate) / best.rate)}%` : '';
  timelines.set(name, samples);
  rows.push([
    name,
    best.rate ? String(best.workers) : '',
    best.rate ? figure(best.rate) : '',
    share(throughput(samples, 2, 3)),
    share(throughput(samples, 4)),
    `${Math.min(...sizes)}–${Math.max(...sizes)}`,
    String(Math.max(...samples.map(({ buffered }) => buffered))),
  ]);
}
await redis.stop();
const idle = timelines.get('A burst, then idle')?.at(-1);
console.log(
  `${table(rows)}\n\nWhen idle: ${idle?.workers ?? NaN} worker, ${idle?.fetchers ?? NaN} fetcher`,
);

if (process.argv.includes('--chart')) {
  writeChart('docs/images/autoscaling.svg', 820, 420, {
    legend: { top: 8 },
    grid: { top: 84, left: 56, right: 24, bottom: 48 },
    xAxis: { name: 'Seconds', nameLocation: 'middle', nameGap: 26, max: SECONDS },
    yAxis: { name: 'Workers', type: 'log', logBase: 2, min: 1, max: 512 },
    series: [...timelines].map(([name, samples]) => ({
      name,
      type: 'line',
      step: 'end',
      showSymbol: false,
      data: samples.map(({ time, workers }) => [Number(time.toFixed(2)), workers]),
    })),
  });
}
