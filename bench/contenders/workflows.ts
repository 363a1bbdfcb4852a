// For these contenders, one job is a whole workflow.
import { DBOS } from '@dbos-inc/dbos-sdk';
import { FlowProducer, Worker, type FlowJob } from 'bullmq';
import { Redis } from 'ioredis';
import { defineTask, defineWorkflow, openFactory, type Queue, type QueueOptions } from 'taskq';
import { inBulks } from './bulks.ts';
import type { Contender, Needs, Payload, Place } from './contender.ts';

const TEN = Array.from({ length: 10 }, (_, index) => index);
const SUM_OF_DOUBLES = 90;
const logger = { warn: console.error, error: console.error };

function checkSum(values: number[]): number {
  const total = values.reduce((a, b) => a + b, 0);
  // A throw would only make the queue retry the job.
  if (total === SUM_OF_DOUBLES) return total;
  console.error(`A wrong sum: ${total}`);
  return process.exit(1);
}

async function openQueue({ url, name }: Place, options: Partial<QueueOptions>): Promise<Queue> {
  const queue = (await openFactory(url, { logger })).registerQueue({ name, ...options });
  await queue.counts();
  return queue;
}

export async function openTaskqFlows(place: Place, { workers }: Needs): Promise<Contender> {
  const child = defineTask({ name: 'child', handler: (n: number) => 2 * n });
  const parent = defineWorkflow({
    name: 'parent',
    run: async (_: Payload, flow) => checkSum(await flow.callMany(child, TEN)),
  });
  const producer = await openQueue(place, {});
  const tasks = [parent, child];
  const { consumer } = await openQueue(place, { tasks, minWorkers: workers, maxWorkers: workers });
  return {
    add: (payload) => producer.add(parent, payload),
    addMany: (payloads) => producer.addMany(parent, payloads),
    consume: ({ onDone }) =>
      consumer.on('completed', ({ task }) => task === 'parent' && onDone()).start(),
  };
}

export async function openBullmqFlows(
  { url, name }: Place,
  { workers }: Needs,
): Promise<Contender> {
  const connect = (): Redis => new Redis(url, { maxRetriesPerRequest: null });
  const producer = new FlowProducer({ connection: connect() });
  await producer.waitUntilReady();
  const opts = { removeOnComplete: true };
  const flowOf = (data: Payload): FlowJob => ({
    ...{ name: 'parent', queueName: name, data, opts },
    children: TEN.map((n) => ({ name: 'child', queueName: name, data: n, opts })),
  });
  return {
    add: (payload) => producer.add(flowOf(payload)),
    addMany: (payloads) => inBulks(payloads, (bulk) => producer.addBulk(bulk.map(flowOf))),
    consume: ({ onDone }) =>
      new Worker<number>(
        name,
        async (job) =>
          job.name === 'child'
            ? 2 * job.data
            : checkSum(Object.values(await job.getChildrenValues<number>())),
        { connection: connect(), concurrency: workers ?? 1 },
      )
        .on('completed', (job) => job.name === 'parent' && onDone())
        .waitUntilReady(),
  };
}

/** The caller waits for each result, and the workflow runs in its process. */
function forRequests(request: (payload: Payload) => Promise<unknown>): Contender {
  return {
    request,
    add: request,
    addMany: (payloads) => Promise.all(payloads.map(request)),
    consume: () => Promise.resolve(),
  };
}

async function tenSteps(
  { n: reply }: Payload,
  step: (name: string, work: () => Promise<number>) => Promise<number>,
): Promise<number> {
  const results: number[] = [];
  for (const n of TEN) results.push(await step(`step ${n}`, async () => 2 * n));
  checkSum(results);
  return reply;
}

export async function openTaskqSteps(place: Place, { workers }: Needs): Promise<Contender> {
  const steps = defineWorkflow({
    name: 'steps',
    run: (payload: Payload, flow) => tenSteps(payload, (name, work) => flow.step(name, work)),
  });
  const options = { tasks: [steps], minWorkers: workers, maxWorkers: workers, autoStart: true };
  const queue = await openQueue(place, options);
  return forRequests((payload) => queue.request(steps, payload));
}

let dbos: Promise<Contender> | undefined;

/** A process can launch it only once. Its workflows are called directly, which is its quickest way. */
export function openDbos({ url }: Place): Promise<Contender> {
  const launch = async (): Promise<Contender> => {
    const run = (payload: Payload): Promise<number> =>
      tenSteps(payload, (name, work) => DBOS.runStep(work, { name }));
    const steps = DBOS.registerWorkflow(run, { name: 'steps' });
    DBOS.setConfig({ name: 'bench', systemDatabaseUrl: url, logLevel: 'error' });
    await DBOS.launch();
    return forRequests((payload) => steps(payload));
  };
  return (dbos ??= launch());
}
