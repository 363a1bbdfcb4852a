import type { Delivery } from '../backend.ts';
import type { Envelope } from '../codec/envelope.ts';
import type { Forward } from '../producer/forward.ts';
import type { Progress } from '../replies/progress.ts';
import { withDefaults, type TaskDefinition } from '../task.ts';
import { Held } from './leases.ts';
import type { Run } from './pool.ts';

/** A message lost in this many crashes may be their cause, so it runs alone from then on. */
export const CRASHES_BEFORE_ISOLATION = 2;

const UNKNOWN_TASK = withDefaults('', {});

/** A received message, from its delivery until it is settled. */
export class Job extends Held {
  readonly envelope: Envelope;
  task: TaskDefinition = UNKNOWN_TASK;
  /** The args as the handler gets them, once they have been read. */
  args: { readonly value: unknown } | undefined = undefined;
  /** The handler or fallback that is running for it. */
  run: Run | undefined = undefined;
  /** The jobs that share that run. */
  batch: readonly Job[] | undefined = undefined;
  /** Why it has no place in the buffer. Its run fails with this. */
  problem: Error | undefined = undefined;
  progress: Progress | undefined = undefined;
  forward: Forward | undefined = undefined;
  /** Another system's body that is too large to store again in an envelope. */
  unwritable = false;
  /** Set by the first outcome. Any later one is ignored. */
  settling = false;

  constructor(delivery: Delivery, envelope: Envelope, now: number) {
    super(delivery, now);
    this.envelope = envelope;
  }

  /** The number of the run that is next or under way. */
  get attempt(): number {
    return (this.unwritable ? this.delivery.lapses : (this.envelope.meta.attempts ?? 0)) + 1;
  }

  get crashes(): number {
    return this.unwritable ? 0 : (this.envelope.meta.crashes ?? 0) + this.delivery.lapses;
  }

  get deadline(): number {
    return this.envelope.meta.deadline ?? Infinity;
  }

  get timeout(): number {
    const { timeout = this.task.timeout } = this.envelope.meta;
    return timeout === 0 ? Infinity : timeout;
  }

  get retryLimit(): number {
    return this.envelope.meta.retryLimit ?? this.task.retryLimit;
  }
}

/** Jobs of one batch task and group, for one call of its handler. */
export class Batch {
  jobs: Job[] = [];
  readonly task: TaskDefinition;
  readonly group: string | undefined;

  constructor(task: TaskDefinition, group: string | undefined) {
    this.task = task;
    this.group = group;
  }
}

/** What takes one worker. */
export type Work = Job | Batch;

export function jobsOf(work: Work): readonly Job[] {
  return work instanceof Batch ? work.jobs : [work];
}
