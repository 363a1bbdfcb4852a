import BeeQueue from 'bee-queue';
import { Queue, QueueEvents, Worker, type JobsOptions } from 'bullmq';
import fastq from 'fastq';
import { Queue as GroupQueue, Worker as GroupWorker } from 'groupmq';
import { Redis } from 'ioredis';
import { pack, unpack } from 'msgpackr';
import { BULK, inBulks } from './bulks.ts';
import type { Contender, Needs, Payload, Place, Work } from './contender.ts';

export async function openBullmq({ url, name }: Place, needs: Needs): Promise<Contender> {
  const connect = (): Redis => new Redis(url, { maxRetriesPerRequest: null });
  // Its event stream cannot be turned off, only kept empty.
  const streams = needs.replies ? undefined : { events: { maxLen: 0 } };
  const queue = new Queue(name, { connection: connect(), streams });
  const events = needs.replies ? new QueueEvents(name, { connection: connect() }) : undefined;
  await Promise.all([queue.waitUntilReady(), events?.waitUntilReady()]);
  // Each waiting request listens on both.
  queue.setMaxListeners(0);
  events?.setMaxListeners(0);
  const opts = {
    removeOnComplete: !needs.replies,
    delay: needs.delay,
    attempts: needs.retry ? 2 : 1,
  };
  // Its priority 0 means none, and keeps the job in a plain list.
  const optsOf = (payload: Payload): JobsOptions =>
    needs.level ? { ...opts, priority: needs.level(payload) + 1 } : opts;
  return {
    add: (payload) => queue.add('job', payload, optsOf(payload)),
    addMany: (payloads) =>
      inBulks(payloads, (bulk) =>
        queue.addBulk(bulk.map((data) => ({ name: 'job', data, opts: optsOf(data) }))),
      ),
    consume: ({ handler, onDone }) =>
      new Worker<Payload>(name, async (job) => handler(job.data, job.attemptsMade + 1), {
        connection: connect(),
        concurrency: needs.workers ?? 1,
      })
        .on('completed', onDone)
        .waitUntilReady(),
    request: async (payload) =>
      events &&
      ((await (await queue.add('job', payload, opts)).waitUntilFinished(events)) as unknown),
  };
}

export async function openBee({ url, name }: Place, needs: Needs): Promise<Contender> {
  const replies = needs.replies ?? false;
  const settings = {
    redis: { url },
    removeOnSuccess: true,
    getEvents: replies,
    sendEvents: replies,
    storeJobs: false,
  };
  const queue = new BeeQueue<Payload>(name, { ...settings, isWorker: false });
  await queue.ready();
  // A job's own events are lost when they overtake the reply to its save, so go by the queue's.
  const waiting = new Map<unknown, (result: unknown) => void>();
  queue.on('job succeeded', (_id, result: unknown) => waiting.get(result)?.(result));
  const create = (payload: Payload): BeeQueue.Job<Payload> => {
    const job = queue.createJob(payload);
    if (needs.delay) job.delayUntil(Date.now() + needs.delay);
    return needs.retry ? job.retries(1) : job;
  };
  return {
    add: (payload) => create(payload).save(),
    addMany: (payloads) => inBulks(payloads, (bulk) => queue.saveAll(bulk.map(create))),
    consume({ handler, onDone }) {
      const worker = new BeeQueue<Payload>(name, {
        ...settings,
        getEvents: false,
        activateDelayedJobs: Boolean(needs.delay),
      });
      worker.on('succeeded', onDone);
      worker.process(needs.workers ?? 1, async (job: BeeQueue.Job<Payload>) => {
        const { retries } = job.options as { retries?: number };
        return handler(job.data, retries === 0 ? 2 : 1);
      });
      return worker.ready();
    },
    request: (payload) =>
      new Promise((resolve) => {
        waiting.set(payload.n, resolve);
        void create(payload).save();
      }),
  };
}

/** `split` is the number of its `Worker`s that share the concurrency. Auto-pipelining was no faster. */
export async function openGroupmq(
  { url, name }: Place,
  needs: Needs,
  split = 1,
): Promise<Contender> {
  const open = async (): Promise<GroupQueue<Payload>> => {
    const redis = new Redis(url, { maxRetriesPerRequest: null }).setMaxListeners(0);
    await redis.ping();
    const autoBatch = { size: BULK, maxWaitMs: 1 };
    return new GroupQueue({ redis, namespace: name, keepCompleted: 0, autoBatch });
  };
  const [queue, workerQueue] = [await open(), await open()];
  const add = (data: Payload): Promise<unknown> =>
    queue.add({ groupId: needs.orderedBy?.(data) ?? String(data.n), data });
  return {
    add,
    addMany: (payloads) => inBulks(payloads, (bulk) => Promise.all(bulk.map(add))),
    async consume({ handler, onDone }) {
      for (let i = 0; i < split; i++) {
        new GroupWorker<Payload>({
          queue: workerQueue,
          concurrency: (needs.workers ?? 1) / split,
          enableCleanup: false,
          handler: async (job) => handler(job.data, job.attempts + 1),
        }).on('completed', onDone);
      }
    },
  };
}

/** RPUSH and LPOP with no guarantees: what no reliable queue on this client can beat. */
export async function openBare({ url, name }: Place): Promise<Contender> {
  const redis = new Redis(url);
  await redis.ping();
  const drain = async ({ handler, onDone }: Work): Promise<void> => {
    for (let batch; (batch = await redis.lpopBuffer(name, 500));) {
      for (const body of batch) {
        await handler(unpack(body) as Payload, 1);
        onDone();
      }
    }
  };
  return {
    add: (payload) => redis.rpush(name, pack(payload)),
    addMany: (payloads) =>
      inBulks(payloads, (bulk) => redis.rpush(name, ...bulk.map((p) => pack(p)))),
    consume: async (work) => void Promise.all([drain(work), drain(work)]),
  };
}

/** An in-process queue that serialises on both ends, as the memory backend does. */
export async function openFastq(_place: Place, needs: Needs): Promise<Contender> {
  let work: Work;
  const queue = fastq.promise(async (body: Buffer) => {
    await work.handler(unpack(body) as Payload, 1);
    work.onDone();
  }, needs.workers ?? 1);
  queue.pause();
  const add = (payload: Payload): void => void queue.push(pack(payload));
  return {
    add: async (payload) => add(payload),
    addMany: async (payloads) => payloads.forEach(add),
    async consume(given) {
      work = given;
      queue.resume();
    },
  };
}
