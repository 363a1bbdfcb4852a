import { setTimeout as sleep } from 'node:timers/promises';
import { openFactory, type AddManyError, type Queue } from 'taskq';
import { IronmqServer } from './ironmq-server.ts';
import { PostgresServer } from './postgres-server.ts';
import { Program, type Tools } from './program.ts';
import { FaultyProxy } from './proxy.ts';
import { Random } from './random.ts';
import { RedisServer } from './redis-server.ts';
import { SqsEmulator } from './sqs-emulator.ts';

export interface ChaosPlan {
  readonly backend: 'redis' | 'postgres' | 'sqs' | 'ironmq';
  readonly jobs: number;
  /** The producer spreads the jobs over about this long. */
  readonly seconds: number;
  readonly seed: number;
}

export interface ChaosReport {
  accepted: number;
  done: number;
  dead: number;
  /** Runs that succeeded beyond the first of their job. */
  repeated: number;
  lost: number;
  faults: Record<string, number>;
}

interface Setting {
  readonly url: string;
  readonly redis: string | undefined;
}

/** Prints each job before it returns. One in 20 fails once, and one in 1,000 always. */
async function worker({
  openFactory,
  defineTask,
  data,
  emit,
  sleep,
}: Tools<Setting>): Promise<void> {
  const task = defineTask<number>({
    name: 'work',
    retryLimit: 3,
    minBackoff: 100,
    handler: async (n, { attempt }) => {
      await sleep(n % 7);
      if (n % 1000 === 7 || (n % 20 === 3 && attempt === 1)) throw new Error('Planned');
      emit(n);
    },
  });
  const logger = { warn: () => undefined, error: () => undefined };
  const factory = await openFactory(data.url, { redis: data.redis, logger });
  const options = {
    reservationTimeout: '2s',
    waitTimeout: '1s',
    workerLimit: 150,
    maxWorkers: 100,
  };
  factory.registerQueue({ name: 'chaos', tasks: [task], autoStart: true, ...options });
}

/** Prints the jobs that it is about to add, and then those whose add has resolved. */
async function producer({
  openFactory,
  data,
  emit,
  sleep,
}: Tools<Setting & { from: number; step: number }>): Promise<void> {
  const logger = { warn: () => undefined, error: () => undefined };
  const queue = (await openFactory(data.url, { redis: data.redis, logger })).registerQueue({
    name: 'chaos',
  });
  for (let from = data.from; ; from += data.step) {
    const jobs = Array.from({ length: data.step }, (_, n) => from + n);
    emit({ next: from + data.step });
    const adding = queue.addMany('work', jobs, (n) => ({
      delay: (n as number) % 10 === 0 ? 500 : 0,
    }));
    const [results] = await Promise.all([
      adding.catch((error: unknown) => (error as AddManyError).results),
      sleep(100),
    ]);
    emit({ accepted: jobs.filter((_, index) => !(results[index] instanceof Error)) });
  }
}

/** Runs jobs through three workers and a producer that are killed, frozen and cut off at random. */
export async function chaos({ backend, jobs, seconds, seed }: ChaosPlan): Promise<ChaosReport> {
  const random = new Random(seed);
  const database = await (backend === 'postgres'
    ? PostgresServer.start({})
    : RedisServer.start(['appendonly yes', 'appendfsync always']));
  const services = {
    redis: undefined,
    postgres: undefined,
    sqs: SqsEmulator,
    ironmq: IronmqServer,
  };
  const service = await services[backend]?.start();
  // Its shortest reservation then lasts 9 s and not 30, which still leaves time for the renewal.
  if (service instanceof IronmqServer) service.reservationSecond = 300;
  const servers = service ? [service, database] : [database];
  const proxies = await Promise.all(servers.map(({ port }) => FaultyProxy.to(port)));
  const [url = '', coordinator] = servers.map((server, i) =>
    server.url.replace(`:${server.port}`, `:${proxies[i]?.port ?? 0}`),
  );
  const setting = { url, redis: coordinator };

  const producers: Program<{ next?: number; accepted?: number[] }>[] = [];
  const workers: Program<number>[] = [];
  const accepted = (): number[] =>
    producers.flatMap(({ events }) => events.flatMap((event) => event.accepted ?? []));
  const startWorker = (): Program =>
    workers[workers.push(Program.run(worker, setting)) - 1] as Program;
  const startProducer = (): Program => {
    const from = producers.flatMap(({ events }) => events).findLast(({ next }) => next)?.next ?? 0;
    const step = Math.ceil(jobs / seconds / 10);
    return producers[
      producers.push(Program.run(producer, { ...setting, from, step })) - 1
    ] as Program;
  };
  const fleet = [startProducer, startWorker, startWorker, startWorker].map((start) => ({
    start,
    program: start(),
  }));

  const faults: Record<string, () => unknown> = {
    SIGKILL: async () => {
      const member = random.pick(fleet);
      await member.program.kill();
      member.program = member.start();
    },
    SIGSTOP: () => {
      const { child } = random.pick(fleet).program;
      child.kill('SIGSTOP');
      setTimeout(() => child.kill('SIGCONT'), random.between(500, 3500));
    },
    'link cuts': () => random.pick(proxies).cut(),
    'server kills': () => database.kill().then(() => database.boot()),
    ...(database instanceof PostgresServer && {
      pg_terminate_backend: () => database.terminateAll(),
    }),
  };
  const counts = Object.fromEntries(Object.keys(faults).map((name) => [name, 0]));
  const observer = await openFactory(servers[0]?.url ?? '');
  try {
    for (let round = 0; accepted().length < jobs || round < Object.keys(faults).length; round++) {
      await sleep(random.between(300, 1500));
      // Each kind comes once before chance takes over.
      const name = Object.keys(faults)[round] ?? random.pick(['SIGKILL', ...Object.keys(faults)]);
      counts[name] = (counts[name] ?? 0) + 1;
      await faults[name]?.();
    }
    await fleet[0]?.program.kill();
    const dead = await deadOnceEmpty(observer.registerQueue({ name: 'chaos' }));
    await Promise.all(fleet.map(({ program }) => program.kill()));
    return {
      ...settle(
        accepted(),
        workers.flatMap(({ events }) => events),
        dead,
      ),
      faults: counts,
    };
  } finally {
    await Promise.all([observer.close(), ...fleet.map(({ program }) => program.kill())]);
    await Promise.all([...proxies, ...servers].map((part) => part.stop()));
  }
}

async function deadOnceEmpty(queue: Queue): Promise<Set<unknown>> {
  // Past this, what is still in the queue counts as lost.
  const deadline = Date.now() + 180_000;
  while (Date.now() < deadline) {
    const { ready, delayed, running } = await queue.counts();
    if (!ready && !delayed && !running) break;
    await sleep(250);
  }
  const dead = new Set<unknown>();
  let cursor: string | null = null;
  do {
    const page: Awaited<ReturnType<Queue['dead']['list']>> = await queue.dead.list({
      limit: 1000,
      cursor,
    });
    for (const { args } of page.items) dead.add(args);
    cursor = page.cursor;
  } while (cursor);
  return dead;
}

function settle(
  accepted: number[],
  runs: number[],
  dead: Set<unknown>,
): Omit<ChaosReport, 'faults'> {
  const ran = new Set(runs);
  const notDone = accepted.filter((n) => !ran.has(n));
  const lost = notDone.filter((n) => !dead.has(n)).length;
  return {
    accepted: accepted.length,
    done: accepted.length - notDone.length,
    dead: notDone.length - lost,
    repeated: runs.length - ran.size,
    lost,
  };
}
