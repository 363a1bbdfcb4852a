import { EventEmitter } from 'node:events';
import { createPostgresBackend, withBackend } from 'bullmq';
import { Logger, makeWorkerUtils, run, type WorkerEvents } from 'graphile-worker';
import type { Contender, Needs, Payload, Place } from './contender.ts';
import { inBulks } from './bulks.ts';

/** The batching of its own performance page. */
const BATCHING = { localQueue: { size: 500 }, completeJobBatchDelay: 0, failJobBatchDelay: 0 };

/** It has one table for all jobs, so the queue's name is that of the task. */
export async function openGraphile(
  { url, name }: Place,
  needs: Needs,
  isBatching: boolean,
): Promise<Contender> {
  const shared = { connectionString: url, logger: new Logger(() => () => undefined) };
  const utils = await makeWorkerUtils(shared);
  await utils.migrate();
  return {
    add: (payload) => utils.addJob(name, payload),
    addMany: (payloads) =>
      inBulks(payloads, (bulk) =>
        utils.addJobs(bulk.map((payload) => ({ identifier: name, payload }))),
      ),
    async consume({ handler, onDone }) {
      // With batching, this comes before the job is deleted, which is in its favour.
      const events = new EventEmitter().on('job:complete', onDone) as WorkerEvents;
      await run({
        ...shared,
        events,
        noHandleSignals: true,
        parsedCronItems: [],
        concurrency: needs.workers,
        preset: { worker: isBatching ? BATCHING : {} },
        taskList: {
          [name]: async (payload, { job }) => {
            await handler(payload as Payload, job.attempts);
          },
        },
      });
    },
  };
}

export async function openBullmqOnPostgres({ url, name }: Place, needs: Needs): Promise<Contender> {
  const { Queue, Worker } = withBackend(createPostgresBackend);
  const connection = { connectionString: url, migrate: true };
  const queue = new Queue<Payload>(name, { connection, streams: { events: { maxLen: 0 } } });
  await queue.waitUntilReady();
  const opts = { removeOnComplete: true };
  return {
    add: (payload) => queue.add('job', payload, opts),
    addMany: (payloads) =>
      inBulks(payloads, (bulk) => queue.addBulk(bulk.map((data) => ({ name: 'job', data, opts })))),
    consume: ({ handler, onDone }) =>
      new Worker<Payload>(name, async (job) => handler(job.data, job.attemptsMade + 1), {
        connection,
        concurrency: needs.workers ?? 1,
      })
        .on('completed', onDone)
        .waitUntilReady(),
  };
}
