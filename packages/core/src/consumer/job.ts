import { NO_META, type Envelope } from '../codec/envelope.ts';
import type { TrailWriter } from '../history/trail-writer.ts';
import type { Suspicion } from '../model/crashes.ts';
import type { TaskqError } from '../model/errors.ts';
import { NORMAL_LEVEL } from '../model/priority.ts';
import { withDefaults, type TaskDefinition } from '../model/task.ts';
import type { Delivery } from '../ports/backend.ts';
import type { GroupToken } from '../ports/groups.ts';
import type { ProgressWriter } from '../results/progress.ts';
import { Held } from '../store/leases.ts';
import type { MessageStore } from '../store/message-store.ts';
import { sum } from '../util/collections.ts';
import type { RunSummary } from '../workflows/endings.ts';
import type { Hold } from '../workflows/hold.ts';

export const UNKNOWN_TASK: TaskDefinition = withDefaults('', {});

/** Stands for args that have not been decoded, since `undefined` is a valid value. */
export const UNREAD: unique symbol = Symbol('unread');

/** Orders by priority, then by age. `received` counts from 1. Normal jobs get small integers, which are quicker. */
export function rankOf(level: number, received: number): number {
  return level === NORMAL_LEVEL ? received : (level - NORMAL_LEVEL) * 2 ** 48 + received;
}

/** Where `ctx.forward` sends a message. */
export interface Forward {
  readonly store: MessageStore;
  /** Throws if the options would change the message's group or priority. */
  checkSamePlacement(envelope: Envelope): void;
  /** The envelope that arrives, and its delay. */
  apply(envelope: Envelope): [Envelope, number];
  /** Resolves once the target has the message. */
  send(envelope: Envelope): Promise<void>;
}

/** A received message, from its delivery until it is settled. */
export class Job extends Held {
  readonly envelope: Envelope;
  task: TaskDefinition = UNKNOWN_TASK;
  /** The monotonic time from which it must not start, if it has a `lastStartDate`. */
  expiresAt: number = Infinity;
  /** The index of its priority. */
  level: number = NORMAL_LEVEL;
  /** A lower rank starts first. See `rankOf`. It is 0 if the job was turned away on arrival. */
  rank = 0;
  /** Where the coordinator limits each group: its group, or '' if it has none. */
  limitGroup: string | undefined = undefined;
  /** If it holds an unspent token of its group's rate: when that token's window ends. */
  tokenEndsAt = 0;
  /** The backend's number for that window. It ends a little sooner there, so only the backend can take a token back safely. */
  tokenWindow = 0;
  /** It waits for its batch to fill. */
  isGathering = false;
  /** Its token's window ended while it was gathering. */
  gatheredPastToken = false;
  /** The parked line that it belongs to, once it is being put back. */
  parkedLine: string | undefined = undefined;
  /** The coordinator must say whether it is still wanted, before the intake can screen it. */
  needsCheck = false;
  suspicion: Suspicion = 'none';
  /** How many of its crashes can have been its own doing, as its start mark shows. */
  mostCrashes: number | undefined = undefined;
  /** The args as the handler gets them, or `UNREAD`. */
  args: unknown = UNREAD;
  /** Why its key or its group could not be read. Its run fails with this. */
  problem: Error | undefined = undefined;
  progress: ProgressWriter | undefined = undefined;
  trail: TrailWriter | undefined = undefined;
  forward: Forward | undefined = undefined;
  /** The handler or fallback that is running for it, and the jobs that share that run. */
  run: Interruptible | undefined = undefined;
  batch: readonly Job[] | undefined = undefined;
  /** Another system's body that is too large to store again in an envelope. */
  unwritable = false;
  /** Another system's message whose attributes a plain copy of its body would lose. */
  needsEnvelope = false;
  /** A later add has its id, and with that the progress of the id. */
  hasLostId = false;
  /** For a workflow whose journal this worker has opened. */
  hold: Pick<Hold, 'letLapse' | 'release'> | undefined = undefined;
  /** For a requested workflow whose code has started. Its message notes this however it goes back. */
  turn: string | undefined = undefined;
  /** For a workflow whose code has ended. */
  summary: RunSummary | undefined = undefined;
  /** Set by the first outcome. Any later one is ignored. */
  settling = false;

  constructor(delivery: Delivery, envelope: Envelope, now: number, leaseEndsAt: number) {
    super(delivery, now, leaseEndsAt);
    this.envelope = envelope;
  }

  /** The number of the run that is next or under way. */
  get attempt(): number {
    return (this.unwritable ? this.delivery.lapses : (this.envelope.meta.attempts ?? 0)) + 1;
  }

  get crashes(): number {
    if (this.unwritable) return 0;
    const crashes = (this.envelope.meta.crashes ?? 0) + this.delivery.lapses;
    return Math.min(crashes, this.mostCrashes ?? crashes);
  }

  /** Whether an earlier holder of a workflow or a child may have died with it. */
  get mayHaveCrashed(): boolean {
    return this.crashes > 0 || this.envelope.meta.redelivered === true;
  }

  /** A message says so itself, unless the run that left it crashed, or could not rewrite the message. */
  get mayHaveEarlierTrail(): boolean {
    const { meta } = this.envelope;
    if (meta === NO_META) return this.delivery.lapses > 0;
    return meta.hasTrail === true || this.crashes > 0 || this.unwritable;
  }

  get readyAt(): Date {
    return new Date(this.readyDate);
  }

  get readyDate(): number {
    return this.envelope.meta.dueAt ?? this.envelope.addedAt;
  }

  get deadline(): number {
    return this.envelope.meta.deadline ?? Infinity;
  }

  /** The end of its requester's wait, unless it is a workflow. Only its journal says if that has started. */
  get replyBy(): number {
    const { replyBy = Infinity, run } = this.envelope.meta;
    return run === undefined ? replyBy : Infinity;
  }

  /** Its deadline, or the end of its requester's wait. */
  get lastStartDate(): number {
    return Math.min(this.deadline, this.replyBy);
  }

  get timeout(): number {
    const { timeout = this.task.timeout } = this.envelope.meta;
    return timeout === 0 ? Infinity : timeout;
  }

  get retryLimit(): number {
    return this.envelope.meta.retryLimit ?? this.task.retryLimit;
  }

  /** How long it may be parked or deferred. If it expired meanwhile, it would hold up its ordered group. */
  mostTimeAway(now: number): number | undefined {
    if (this.envelope.group === undefined || this.expiresAt === Infinity) return undefined;
    return Math.max(1, Math.ceil(this.expiresAt - now));
  }

  /** The token of its group's rate, if it has one that is still good. The job then has it no longer. */
  takeUnspentToken(now: number): GroupToken | undefined {
    const { group } = this.envelope;
    const isGood = this.tokenEndsAt > now;
    this.tokenEndsAt = 0;
    return isGood && group !== undefined ? { group, window: this.tokenWindow } : undefined;
  }

  // These it shares with a batch.

  get taskName(): string {
    // The same text either way, but the definition's string is found in a map without comparing it.
    return this.task.isCatchAll ? this.envelope.task : this.task.name;
  }

  get size(): number {
    return 1;
  }

  get bytes(): number {
    return this.delivery.body.length;
  }

  /** Whether it has had its free probe. One that cannot be rewritten could not record that. */
  get probed(): boolean {
    return this.unwritable || this.envelope.meta.probed === true;
  }
}

export interface Interruptible {
  interrupt(reason: TaskqError): void;
  /** Resolves when the handler has ended or is given up on. Undefined if that has happened. */
  ending(): Promise<void> | undefined;
}

/** Jobs of one batch task and group, for one call of its handler. */
export class Batch {
  readonly jobs: readonly Job[];
  readonly group: string | undefined;
  readonly task: TaskDefinition;
  readonly taskName: string;
  readonly level: number;
  readonly rank: number;
  readonly limitGroup: string | undefined;
  readonly size: number;
  readonly bytes: number;
  readonly probed: boolean;
  /** When the first of its jobs expires. */
  readonly expiresAt: number;
  readonly suspicion: Suspicion;
  /** Until then it is no surplus, since its items would have to sit out their wait again elsewhere. */
  readonly keepUntil: number;

  constructor(jobs: readonly Job[], group: string | undefined, keepUntil = 0) {
    const first = jobs[0] as Job;
    this.jobs = jobs;
    this.group = group;
    this.keepUntil = keepUntil;
    this.task = first.task;
    this.taskName = first.taskName;
    this.level = first.level;
    this.rank = first.rank;
    this.limitGroup = first.limitGroup;
    this.size = jobs.length;
    this.bytes = sum(jobs.map((job) => job.bytes));
    this.probed = first.probed;
    this.expiresAt = jobs.reduce((least, job) => Math.min(least, job.expiresAt), Infinity);
    this.suspicion = jobs.find((job) => job.suspicion !== 'none')?.suspicion ?? 'none';
  }
}

/** What takes one worker. */
export type Work = Job | Batch;

export function jobsOf(work: Work): readonly Job[] {
  return work instanceof Batch ? work.jobs : [work];
}

/**
 * How a run ended. `'failedFirst'` is a failure that may point to an outage: that of a message's
 * first run, and no `PermanentError`. With `'waited'`, the handler asked to run again later.
 */
export type RunResult = 'succeeded' | 'failedFirst' | 'failed' | 'waited';

/** Work that the scheduler has given a worker, with the way to tell it what became of that. */
export interface Assignment {
  readonly work: Work;
  /** It holds no permit, since its handler will not run. It needs the worker for its fallback. */
  readonly exempt: boolean;
  /** The handler has ended, or was cut off by its timeout. */
  ran(duration: number, result: RunResult, now: number): void;
  /** The worker is free again. */
  ended(now: number): void;
}

/** The pieces of work that make a further fetch needless. */
export interface Holdings {
  readonly all: number;
  /** Those of this level or a more urgent one. */
  upTo(level: number): number;
}

/** What a job's args say about where it waits. */
export interface JobKeys {
  /** Empty for a task without `limit.key`. */
  readonly limitKey: string;
  readonly group: string | undefined;
}

export const NO_KEYS: JobKeys = { limitKey: '', group: undefined };
