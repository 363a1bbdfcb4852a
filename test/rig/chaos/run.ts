import { setTimeout as sleep } from 'node:timers/promises';
import { openFactory, type Queue } from 'taskq';
import { IronmqServer } from '../ironmq-server.ts';
import { PostgresServer } from '../postgres-server.ts';
import { FaultyProxy } from '../proxy.ts';
import { Random } from '../random.ts';
import { RedisServer } from '../redis-server.ts';
import { SqsEmulator } from '../sqs-emulator.ts';
import { audit, type Audit } from './audit.ts';
import { Fleet } from './fleet.ts';
import { readLedger } from './ledger.ts';
import { jobAt, registerQueues, SILENT, type Mix } from './mix.ts';

export interface ChaosPlan extends Mix {
  /** The producer adds no more than this. */
  readonly jobsPerSecond: number;
  /** The longest time between two faults, in ms. */
  readonly calm: number;
  readonly seed: number;
  readonly onProgress?: (accepted: number) => void;
}

export interface ChaosReport extends Audit {
  faults: Record<string, number>;
  /** What the queues still had at the end. It tells a job that is stuck from one that is gone. */
  left: string[];
}

/** Past this, what is still in the queue counts as lost. */
const LONGEST_DRAIN = 180_000;

/** Runs jobs through three workers and a producer that are killed, frozen and cut off at random. */
export async function chaos(plan: ChaosPlan): Promise<ChaosReport> {
  const { backend, jobs, jobsPerSecond, calm, seed, onProgress } = plan;
  const random = new Random(seed);
  const database = await (backend === 'postgres'
    ? PostgresServer.start({})
    : RedisServer.start(['appendonly yes', 'appendfsync always']));
  const service = await {
    redis: undefined,
    postgres: undefined,
    sqs: SqsEmulator,
    ironmq: IronmqServer,
  }[backend]?.start();
  // Its shortest reservation then lasts 9 s and not 30, which still leaves time for the renewal.
  if (service instanceof IronmqServer) service.reservationSecond = 300;
  const servers = service ? [service, database] : [database];
  const proxies = await Promise.all(servers.map(({ port }) => FaultyProxy.to(port)));
  const [url = '', coordinator] = servers.map((server, i) =>
    server.url.replace(`:${server.port}`, `:${proxies[i]?.port ?? 0}`),
  );
  const fleet = new Fleet({ backend, jobs, url, coordinator, step: Math.ceil(jobsPerSecond / 10) });

  const faults: Record<string, () => unknown> = {
    SIGKILL: () => fleet.replace(random.between(0, fleet.members.length - 1)),
    SIGSTOP: () => {
      const { child } = random.pick(fleet.members);
      child.kill('SIGSTOP');
      setTimeout(() => child.kill('SIGCONT'), random.between(500, 3500));
    },
    'link cuts': () => random.pick(proxies).cut(),
    'server kills': () => database.kill().then(() => database.boot()),
    ...(database instanceof PostgresServer && {
      pg_terminate_backend: () => database.terminateAll(),
    }),
  };
  const names = Object.keys(faults);
  const counts = Object.fromEntries(names.map((name) => [name, 0]));
  const observer = await openFactory(url, { coordinator, logger: SILENT });
  try {
    for (let round = 0; fleet.progress.accepted < jobs || round < names.length; round++) {
      await sleep(random.between(calm / 5, calm));
      fleet.checkHealth();
      // Each kind comes once before chance takes over.
      const name = names[round] ?? random.pick(['SIGKILL', ...names]);
      counts[name] = (counts[name] ?? 0) + 1;
      await faults[name]?.();
      onProgress?.(fleet.progress.accepted);
    }
    await fleet.members[0]?.kill();
    const queues = [...new Set(Object.values(registerQueues(observer, backend)))];
    await untilEmpty(queues);
    const left = (await Promise.all(queues.map(describeLeft))).flat();
    await fleet.kill();
    fleet.checkHealth();
    const evidence = {
      entries: () => readLedger(fleet.ledger),
      dead: new Set((await Promise.all(queues.map(deadJobsOf))).flat()),
      count: fleet.progress.next,
      jobAt: (n: number) => jobAt(n, plan),
    };
    return { ...audit(evidence), faults: counts, left };
  } finally {
    await Promise.all([observer.close(), fleet.remove()]);
    await Promise.all([...proxies, ...servers].map((part) => part.stop()));
  }
}

async function untilEmpty(queues: readonly Queue[]): Promise<void> {
  const isEmpty = async (queue: Queue): Promise<boolean> => {
    const { ready, delayed, running } = await queue.counts();
    const { items } = await queue.workflows.list({ limit: 1 });
    return !ready && !delayed && !running && items.length === 0;
  };
  const deadline = Date.now() + LONGEST_DRAIN;
  while (Date.now() < deadline && (await Promise.all(queues.map(isEmpty))).includes(false))
    await sleep(250);
}

async function describeLeft(queue: Queue): Promise<string[]> {
  const { ready, delayed, running } = await queue.counts();
  const { items } = await queue.workflows.list({ limit: 10 });
  if (!ready && !delayed && !running && items.length === 0) return [];
  return [JSON.stringify({ queue: queue.name, ready, delayed, running, workflows: items })];
}

async function deadJobsOf(queue: Queue): Promise<number[]> {
  const dead: number[] = [];
  let cursor: string | null = null;
  do {
    const page: Awaited<ReturnType<Queue['dead']['list']>> = await queue.dead.list({
      limit: 1000,
      cursor,
    });
    dead.push(...page.items.map(({ args }) => args as number));
    cursor = page.cursor;
  } while (cursor);
  return dead;
}
