import { expandArgs, unpackValue } from '../codec/args.ts';
import { applySchema } from '../schema.ts';
import { andThen, type Awaitable, type Sequencer } from '../util/async.ts';
import type { Job } from './job.ts';

/**
 * Decodes and checks a job's args, and calls `next` with them. Decompression is asynchronous, so
 * `inOrder` keeps a later job from overtaking.
 */
export function withArgs<T>(
  job: Job,
  inOrder: Sequencer,
  next: (args: unknown) => Awaitable<T>,
): Awaitable<T> {
  if (job.args) return next(job.args.value);
  const { envelope, task } = job;
  if (inOrder.isIdle && !task.schema && envelope.meta.zstd === undefined) {
    job.args = { value: unpackValue(envelope.args) };
    return next(job.args.value);
  }
  const keep = (value: unknown): Awaitable<T> => {
    job.args = { value };
    return next(value);
  };
  return inOrder.run(expandArgs({ args: envelope.args, zstd: envelope.meta.zstd }), (bytes) =>
    andThen(applySchema(task, unpackValue(bytes)), keep),
  );
}
