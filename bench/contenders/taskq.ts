import type * as Taskq from 'taskq';
import type { AddOptions, Priority, Queue, QueueOptions } from 'taskq';
import type { Contender, Needs, Payload, Place, Work } from './contender.ts';

// The variable names the entry file of another build, for a comparison with that.
const { defineTask, openFactory } = (await import(
  process.env.TASKQ_BUILD ?? 'taskq'
)) as typeof Taskq;

const job = defineTask<Payload>({ name: 'job', minBackoff: 0 });
const logger = { warn: () => undefined, error: console.error };
const LEVELS: Priority[] = ['highest', 'high', 'normal', 'low', 'lowest'];

export interface Variant {
  readonly queue?: Partial<QueueOptions>;
  readonly add?: (payload: Payload) => AddOptions;
}

export async function openTaskq(
  { url, name }: Place,
  { workers, delay, retry, orderedBy, level }: Needs,
  variant: Variant = {},
): Promise<Contender> {
  const open = async (): Promise<Queue> => {
    const queue = (await openFactory(url, { logger })).registerQueue({
      name,
      tasks: [job.withHandler((payload, ctx) => work.handler(payload, ctx.attempt))],
      minWorkers: workers,
      maxWorkers: workers,
      // All first runs fail in that measure, which would pause the consumer.
      pauseErrorsThreshold: retry ? 0 : undefined,
      ...(orderedBy && { groups: { ordered: true } }),
      ...variant.queue,
    });
    await queue.counts();
    return queue;
  };
  let work: Work;
  // On a server the worker has connections of its own, as it would in another process.
  const queue = await open();
  const { consumer } = url === 'memory:' ? queue : await open();
  const options = delay ? { delay } : undefined;
  const placeOf =
    (orderedBy ?? level) &&
    ((payload: Payload): AddOptions => ({
      delay,
      group: orderedBy?.(payload),
      priority: level && LEVELS[level(payload)],
    }));
  return {
    add: (payload) => queue.add(job, payload, placeOf?.(payload) ?? options),
    addMany: (payloads) => queue.addMany(job, payloads, variant.add ?? placeOf ?? options),
    request: (payload) => queue.request(job, payload),
    consume(given) {
      work = given;
      return consumer.on('completed', given.onDone).start();
    },
  };
}
