import { quote, TaskqError } from '../errors.ts';
import type { QueueRuntime } from '../runtime.ts';
import type { Sequencer } from '../util/async.ts';
import { JobContext } from './context.ts';
import type { Job } from './job.ts';
import { GRACE, Run, type WorkerPool } from './pool.ts';
import type { Settler } from './settler.ts';

/** `'waited'`: the handler asked to run again, without using an attempt. */
export type RunResult = 'succeeded' | 'failed' | 'waited';

export interface RunObserver {
  /** A handler ended, or was cut off by its timeout. */
  ran(duration: number, result: RunResult, now: number): void;
}

/** What the runs of one queue work with. */
export interface Surroundings {
  readonly queue: QueueRuntime;
  readonly pool: WorkerPool;
  readonly settler: Settler;
  readonly observer: RunObserver;
  readonly inOrder: Sequencer;
}

/** One stay on a worker: a handler, and then the fallbacks that it has made necessary. */
export interface Turn {
  readonly around: Surroundings;
  /** Frees the limits that it was started under. */
  readonly leave: (() => void) | undefined;
  followUps?: { readonly job: Job; readonly create: (now: number) => Run }[];
}

/** What a handler, a batch and a fallback have in common. */
export abstract class TurnRun extends Run {
  protected readonly turn: Turn;
  protected readonly job: Job;
  protected readonly batch: readonly Job[] | undefined;

  constructor(turn: Turn, job: Job, now: number, expiresAt: number, batch?: readonly Job[]) {
    super(now, expiresAt);
    this.turn = turn;
    this.job = job;
    this.batch = batch;
    job.run = this;
    job.batch = batch;
    if (batch) for (const member of batch) Object.assign(member, { run: this, batch });
  }

  /** A job whose lease was lost, or that was cancelled, is settled before its run is interrupted. */
  interrupted(reason: TaskqError): void {
    if (reason.code === 'TIMEOUT' || reason.code === 'DEADLINE') return this.failed(reason);
    for (const job of this.batch ?? [this.job]) void this.turn.around.settler.handBack(job);
  }

  dropFollowUps(): void {
    for (const { job } of this.turn.followUps?.splice(0) ?? [])
      void this.turn.around.settler.handBack(job);
  }

  expired(): TaskqError {
    const timeout = this.expiresAt - this.startedAt;
    return new TaskqError('TIMEOUT', `The run took longer than its ${timeout} ms timeout`);
  }

  vacated(stuck: boolean): void {
    const { around, followUps, leave } = this.turn;
    if (stuck) this.#reportStuck();
    for (let next; (next = followUps?.shift());) {
      if (!next.job.settling)
        return around.pool.start(next.create(around.queue.factory.clock.now()));
    }
    leave?.();
  }

  protected context(): JobContext {
    return new JobContext(this.turn.around.queue, this.job, this, this.batch);
  }

  /** Tells the observer, and returns the run's duration. */
  protected observe(result: RunResult): number {
    const { queue, observer } = this.turn.around;
    const now = queue.factory.clock.now();
    const duration = Math.max(0, now - this.startedAt);
    observer.ran(duration, result, now);
    return duration;
  }

  #reportStuck(): void {
    const { id, task } = this.job.envelope;
    this.turn.around.queue.reporter.error(
      new TaskqError(
        'HANDLER_STUCK',
        `The handler of task ${quote(task)} for message ${quote(id)} is still running ${GRACE} ms after its signal was aborted. It no longer counts against any limit. Pass ctx.signal to what it awaits`,
        { cause: this.reason },
      ),
    );
  }
}
