import { expandArgs, unpackValue } from '../../codec/args.ts';
import { applySchema } from '../../model/schema.ts';
import { andThen, type Awaitable, type Sequencer } from '../../util/async.ts';
import { UNREAD, type Job } from '../job.ts';

/** Sets `job.args` if that needs no waiting, and says whether they are set. */
export function readArgsAtOnce(job: Job, order: Sequencer): boolean {
  if (job.args !== UNREAD) return true;
  const { envelope, task } = job;
  if (!order.isIdle || task.schema || envelope.meta.zstd !== undefined) return false;
  job.args = unpackValue(envelope.args);
  return true;
}

/**
 * Decodes and checks a job's args, and calls `next` with them. Decompression is asynchronous, so
 * `order` keeps a later job from overtaking.
 */
export function withArgs<T>(
  job: Job,
  order: Sequencer,
  next: (args: unknown) => Awaitable<T>,
): Awaitable<T> {
  if (readArgsAtOnce(job, order)) return next(job.args);
  const { envelope, task } = job;
  const keep = (value: unknown): Awaitable<T> => {
    job.args = value;
    return next(value);
  };
  return order.run(expandArgs({ args: envelope.args, zstd: envelope.meta.zstd }), (bytes) =>
    andThen(applySchema(task, unpackValue(bytes)), keep),
  );
}
