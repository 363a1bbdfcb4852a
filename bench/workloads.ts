import { fork } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Redis } from 'ioredis';
import pg from 'pg';
import type { Contender, Payload, Work } from './contenders/contender.ts';
import { percentile } from './statistics.ts';

/** What a workload found, by the name of each figure. */
export type Figures = Record<string, number>;

export interface Subject {
  readonly queue: Contender;
  readonly url: string;
  readonly jobs: number;
}

/** About 100 bytes as JSON. */
export function payload(n: number): Payload {
  return {
    n,
    email: `user-${n}@example.com`,
    template: 'order-confirmation',
    locale: 'en-GB',
    urgent: false,
  };
}

/** About 10 KB that compress well. */
export function largePayload(n: number): Payload {
  return { n, lines: Array.from({ length: 100 }, (_, line) => payload(n + line)) };
}

export const payloads = (jobs: number, make: (n: number) => Payload = payload): Payload[] =>
  Array.from({ length: jobs }, (_, n) => make(n));

async function perSecond(jobs: number, work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return (jobs * 1000) / (performance.now() - start);
}

/** The sum of some fields of INFO. */
async function meter(url: string, ...fields: string[]): Promise<number> {
  const redis = new Redis(url);
  const info = await redis.info();
  redis.disconnect();
  const values = fields.map((field) => Number(new RegExp(`^${field}:(.*)`, 'm').exec(info)?.[1]));
  return values.reduce((a, b) => a + b);
}

function consumeAll(
  { queue, jobs }: Subject,
  handler: Work['handler'] = () => undefined,
): Promise<void> {
  let done = 0;
  return new Promise(
    (resolve) => void queue.consume({ handler, onDone: () => ++done === jobs && resolve() }),
  );
}

export async function drain(
  subject: Subject,
  make?: (n: number) => Payload,
  handler?: Work['handler'],
): Promise<Figures> {
  const { queue, url, jobs } = subject;
  const all = payloads(jobs, make);
  const empty = await meter(url, 'used_memory');
  const added = await perSecond(jobs, () => queue.addMany(all));
  const bytes = ((await meter(url, 'used_memory')) - empty) / jobs;
  const cpu = (): Promise<number> => meter(url, 'used_cpu_sys', 'used_cpu_user');
  const before = await cpu();
  const drained = await perSecond(jobs, () => consumeAll(subject, handler));
  const both = 1 / (1 / added + 1 / drained);
  return { added, drained, both, bytes, cpu: (((await cpu()) - before) * 1e6) / jobs };
}

export async function drainOnPostgres(subject: Subject): Promise<Figures> {
  const { queue, url, jobs } = subject;
  const all = payloads(jobs);
  const added = await perSecond(jobs, () => queue.addMany(all));
  // Autovacuum would do this within a minute, and the peers' plans depend on it.
  const client = new pg.Client(url);
  await client.connect();
  await client.query('ANALYZE');
  await client.end();
  return { added, drained: await perSecond(jobs, () => consumeAll(subject)) };
}

/** Job `n` must be in group `n % groups`. Rejects as soon as a job starts out of its turn. */
export function drainInOrder(subject: Subject, groups: number): Promise<Figures> {
  const expected = Array.from({ length: groups }, (_, group) => group);
  let started = 0;
  return new Promise((resolve, reject) => {
    // An error that the handler threw would only make the queue retry the job.
    const handler = ({ n }: Payload): void => {
      const next = expected[n % groups];
      if (n !== next)
        reject(new Error(`The order is broken: job ${n} started in place of ${next}`));
      expected[n % groups] = n + groups;
      started++;
    };
    drain(subject, undefined, handler).then((figures) => {
      if (started === subject.jobs) resolve(figures);
      else reject(new Error(`${started} of ${subject.jobs} jobs have started`));
    }, reject);
  });
}

/** The processes are this one's own command line, in the role of a worker. */
export async function drainByTwo({ queue, jobs }: Subject): Promise<Figures> {
  if (process.send) {
    let done = 0;
    process.send(0);
    await once(process, 'message');
    setInterval(() => process.send?.(done), 5);
    await queue.consume({ handler: () => undefined, onDone: () => done++ });
    await once(process, 'disconnect');
    process.exit();
  }
  await queue.addMany(payloads(jobs));
  const workers = [0, 1].map(() => ({
    done: 0,
    child: fork(process.argv[1] ?? '', process.argv.slice(2)),
  }));
  await Promise.all(workers.map(({ child }) => once(child, 'message')));
  const drainAll = (finish: (value?: unknown) => void): void => {
    for (const worker of workers) {
      worker.child.send('go');
      worker.child.on('message', (done: number) => {
        worker.done = done;
        if (workers.reduce((sum, each) => sum + each.done, 0) >= jobs) finish();
      });
    }
  };
  return { drained: await perSecond(jobs, () => new Promise(drainAll)) };
}

/** Calls `act` once per job, from a number of callers that each wait for their call. */
export async function callers(
  count: number,
  jobs: number,
  act: (payload: Payload) => unknown,
): Promise<Figures> {
  let next = 0;
  const caller = async (): Promise<void> => {
    while (next < jobs) await act(payload(next++));
  };
  return { rate: await perSecond(jobs, () => Promise.all(Array.from({ length: count }, caller))) };
}

export async function requests({ queue, jobs }: Subject, count: number): Promise<Figures> {
  await queue.consume({ handler: ({ n }) => n, onDone: () => undefined });
  return callers(count, jobs, async (sent) => {
    if ((await queue.request?.(sent)) !== sent.n) throw new Error('The reply is wrong');
  });
}

export async function latency({ queue, jobs }: Subject): Promise<Figures> {
  let started: (time: number) => void;
  await queue.consume({ handler: () => started(performance.now()), onDone: () => undefined });
  const times: number[] = [];
  // Until V8 has compiled the path, its compiles are the whole tail. That takes this many jobs.
  for (let n = -8000; n < jobs; n++) {
    await sleep(n < 0 ? 0 : 2);
    const starting = new Promise<number>((resolve) => (started = resolve));
    const start = performance.now();
    await queue.add(payload(n));
    if (n >= 0) times.push((await starting) - start);
    await starting;
  }
  return { p50: percentile(times, 0.5), p99: percentile(times, 0.99) };
}

/** Counts what clients send in a minute, after one job has gone through. */
export async function idle(subject: Subject, role: 'consumer' | 'producer'): Promise<Figures> {
  await subject.queue.add(payload(0));
  if (role === 'consumer') await consumeAll({ ...subject, jobs: 1 });
  const monitor = await new Redis(subject.url, { lazyConnect: true }).monitor();
  await sleep(3000);
  let commands = 0;
  monitor.on('monitor', (_time, _args, source) => (commands += Number(source !== 'lua')));
  await sleep(60_000);
  return { commands };
}
