import { Withdrawals } from '../../adds/withdrawals.ts';
import { addIdOf } from '../../codec/envelope.ts';
import { LONGEST_ROUND_TRIP } from '../../limits/condition.ts';
import { CRASHES_BEFORE_SUSPICION } from '../../model/crashes.ts';
import { callbackFailed, quote, TaskqError, toError } from '../../model/errors.ts';
import { checkThat } from '../../model/options/check.ts';
import type { TaskDefinition } from '../../model/task.ts';
import type { MonotonicClock, Timer } from '../../ports/clock.ts';
import type { StartMarks } from '../../presence/start-marks.ts';
import { Alarm } from '../../util/alarm.ts';
import { unawaited, type Sequencer } from '../../util/async.ts';
import { NO_KEYS, type Job, type JobKeys } from '../job.ts';
import { withArgs } from '../run/read-args.ts';
import { NO_ANSWER_DELAY, type Settler } from '../settle/settler.ts';
import type { Intake } from './intake.ts';

/** While so many jobs are slow to sort, no more are fetched. */
const MOST_SLOW = 100;

const keyValue = checkThat<string | number | bigint>('a string or a number', (value) =>
  ['string', 'number', 'bigint'].includes(typeof value),
);

export interface SorterParts {
  readonly intake: Pick<Intake, 'screen' | 'judgeCrashes'>;
  readonly settler: Settler;
  /** These two are undefined without a coordinator. */
  readonly withdrawals: Pick<Withdrawals, 'isWithdrawn'> | undefined;
  readonly startMarks: StartMarks | undefined;
  readonly argsOrder: Sequencer;
  readonly clock: MonotonicClock;
  /** A bound on a schema's time, beside the task's timeout. */
  readonly timeout?: number;
  readonly onSorted: (job: Job, keys: JobKeys, now: number) => void;
  /** Called when a job that had to wait has been sorted or settled. */
  readonly wake: () => void;
}

/**
 * Finds out what the scheduler must know of a job: its limit's key, its batch's group, and how far it
 * is a crash suspect. For most jobs there is nothing to find, and they pass at once.
 *
 * A job that has to wait, as for its schema, keeps its queue's turn for one round trip. After that it
 * counts as slow and holds up nothing, and so do the next jobs of its task, until one is quick again.
 */
export class JobSorter {
  readonly #parts: SorterParts;
  /** The jobs that are being sorted, each with the timeout of its schema if it has one. */
  readonly #pending = new Map<Job, Timer | undefined>();
  /** Those of them that are not slow, each with the time from which it is. */
  readonly #imminent = new Map<Job, number>();
  readonly #slowTasks = new Set<TaskDefinition>();
  readonly #alarm: Alarm;

  constructor(parts: SorterParts) {
    this.#parts = parts;
    this.#alarm = new Alarm(parts.clock, () => this.#findSlow());
  }

  get size(): number {
    return this.#pending.size;
  }

  /** How many are likely to be sorted within a round trip. */
  get imminent(): number {
    return this.#imminent.size;
  }

  get isFull(): boolean {
    return this.size - this.imminent >= MOST_SLOW;
  }

  sort(job: Job, now: number): void {
    const { task } = job;
    const isExpired = now >= job.expiresAt;
    const isSuspect = !isExpired && job.crashes >= CRASHES_BEFORE_SUSPICION;
    // The key of an expired job still says which parked line has moved.
    const hasLine = !isExpired || job.delivery.wasParked === true;
    const needsKeys = hasLine && (task.limit?.key !== undefined || task.batch !== undefined);
    if (!(job.needsCheck || isSuspect || needsKeys)) {
      return this.#parts.onSorted(job, NO_KEYS, now);
    }
    const slowAt = now + LONGEST_ROUND_TRIP;
    void this.#sort(job, needsKeys, slowAt);
    if (this.#imminent.has(job)) this.#alarm.ringBy(slowAt);
  }

  /** Gives up on the jobs that are being sorted, and returns them. */
  clear(): Job[] {
    const jobs = [...this.#pending.keys()];
    for (const timer of this.#pending.values()) timer?.cancel();
    this.#pending.clear();
    this.#imminent.clear();
    this.#alarm.cancel();
    return jobs;
  }

  /** It waits only where it has to, so that jobs with nothing to wait for keep their order. */
  async #sort(job: Job, needsKeys: boolean, slowAt: number): Promise<void> {
    const { intake, argsOrder, clock, wake } = this.#parts;
    this.#pending.set(job, undefined);
    if (!this.#slowTasks.has(job.task)) this.#imminent.set(job, slowAt);
    try {
      const asking = this.#askCoordinator(job);
      if ((asking && !(await asking)) || !intake.judgeCrashes(job)) return;
      if (!needsKeys) {
        this.#pass(job, NO_KEYS);
        return;
      }
      const turn = argsOrder.turn();
      const reading = withArgs(job, argsOrder, (args) => this.#pass(job, keysOf(job.task, args)));
      if (reading instanceof Promise) await this.#withinTimeout(job, reading, turn);
    } catch (error) {
      // It fails on a worker, which its fallback may need.
      job.problem = toError(error);
      this.#pass(job, NO_KEYS);
    } finally {
      this.#forget(job);
      if (this.#slowTasks.has(job.task) && clock.monotonic() < slowAt)
        this.#slowTasks.delete(job.task);
      wake();
    }
  }

  #findSlow(): void {
    const now = this.#parts.clock.monotonic();
    for (const [job, slowAt] of this.#imminent) {
      if (slowAt > now) {
        this.#alarm.ringBy(slowAt);
        break;
      }
      this.#imminent.delete(job);
      this.#slowTasks.add(job.task);
    }
    this.#parts.wake();
  }

  /** Resolves to whether the job is still to be run. Undefined if there is nothing to ask. */
  #askCoordinator(job: Job): Promise<boolean> | undefined {
    const { withdrawals, startMarks, intake, settler, clock } = this.#parts;
    const { envelope, needsCheck, crashes } = job;
    const withdrawn = needsCheck ? withdrawals?.isWithdrawn(envelope) : undefined;
    const mostCrashes =
      crashes > CRASHES_BEFORE_SUSPICION ? startMarks?.read(addIdOf(envelope)) : undefined;
    if (!withdrawn && !mostCrashes) return undefined;
    return Promise.all([withdrawn, mostCrashes]).then(
      ([isWithdrawn, most]) => {
        if (isWithdrawn) void settler.drop(job);
        if (job.settling || !this.#pending.has(job)) return false;
        job.mostCrashes = most;
        return !needsCheck || intake.screen(job, clock.now());
      },
      () => {
        void settler.postpone(job, NO_ANSWER_DELAY);
        return false;
      },
    );
  }

  /** The time counts from its `turn`, since a job in front may be waiting for a renewal. */
  #withinTimeout(
    job: Job,
    reading: Promise<void>,
    turn: Promise<unknown> | undefined,
  ): Promise<void> {
    return new Promise((resolve, reject) => {
      const late = (): void =>
        reject(
          new TaskqError(
            'TIMEOUT',
            'Checking the args against the schema took longer than a run may take',
          ),
        );
      const startTimer = (): void => {
        const { clock, timeout = Infinity } = this.#parts;
        if (this.#pending.has(job))
          this.#pending.set(job, clock.setTimer(Math.min(job.timeout, timeout), late));
      };
      if (turn) void turn.then(startTimer);
      else startTimer();
      reading.then(resolve, reject);
    });
  }

  #pass(job: Job, keys: JobKeys): void {
    if (this.#forget(job) && !job.settling)
      this.#parts.onSorted(job, keys, this.#parts.clock.monotonic());
  }

  #forget(job: Job): boolean {
    this.#pending.get(job)?.cancel();
    this.#imminent.delete(job);
    return this.#pending.delete(job);
  }
}

function keysOf({ name, limit, batch }: TaskDefinition, args: unknown): JobKeys {
  const read = (option: string, pick?: (args: unknown) => unknown): string | undefined => {
    try {
      return pick && String(keyValue(unawaited(pick(args)), 'its result'));
    } catch (error) {
      throw callbackFailed(`The "${option}" of task ${quote(name)}`, error);
    }
  };
  return { limitKey: read('limit.key', limit?.key) ?? '', group: read('groupBy', batch?.groupBy) };
}
