import type { Condition } from '../../limits/condition.ts';
import type { Limits } from '../../model/options/limits.ts';
import type { TaskDefinition } from '../../model/task.ts';
import type { Unpark } from '../../ports/groups.ts';
import type { Assignment, Holdings, Job } from '../job.ts';
import type { CrashIsolation } from './crash-isolation.ts';

/** The pool, as the scheduler sees it. */
export interface Workers {
  readonly free: number;
  /** Whether the autoscaler could add some. */
  readonly canGrow: boolean;
}

/** What the scheduler tells one queue's feed to do. None of these waits. */
export interface QueueCommands {
  start(assignment: Assignment, now: number): void;
  /** Fetch toward holding `target` messages. */
  fetch(target: number, holdings: Holdings): void;
  /** End the fetches that are under way. */
  stopFetching(): void;
  /** Hand back what `takeSurplus` gives, once the fetches under way have returned. */
  handBack(): void;
  /** Put the message back, to return after `delay` ms. */
  defer(job: Job, delay: number): void;
  /** Put the message at the back of its `parkedLine`, which is woken within `wakeIn` ms. */
  park(job: Job, wakeIn: number, onDone: () => void): void;
  /** The answer is undefined if the call has failed. */
  unpark(request: Unpark, onAnswer: (hasMore: boolean | undefined) => void): void;
  /** Let go of a message whose lease ran out while it waited. */
  drop(job: Job): void;
  /** Run a cycle soon. */
  wake(): void;
}

/** The messages that are on their way to a queue's lines. */
export interface Supply {
  /** Those that have been received, and whose line is not known yet. */
  readonly unsorted: number;
  /** Those of them whose line is likely to be known within a round trip. */
  readonly imminent: number;
  /** Whether someone is waiting for all of them, and so for the queue to be empty. */
  readonly isDraining: boolean;
  /** Whether a fetch is likely to bring work within a round trip. */
  isExpected(now: number): boolean;
}

/** Where the conditions of a queue's lines come from. Slots come before tokens. */
export interface ConditionSource {
  /** Its switches never change. */
  readonly forQueue: readonly Condition[];
  forTask(task: string, probed: boolean): readonly Condition[];
  /** These give the same conditions again, until each call has been matched by one that forgets. */
  forKey(task: TaskDefinition, key: string): readonly Condition[];
  forgetKey(task: TaskDefinition, key: string): void;
  forGroup(group: string): readonly Condition[];
  forgetGroup(group: string): void;
  /** What `forGroup` enforces. */
  readonly groupLimits: Limits | undefined;
}

export interface QueueSetup {
  readonly commands: QueueCommands;
  readonly supply: Supply;
  readonly conditions: ConditionSource;
  /** How many tasks the queue handles. Infinity if it has a catch-all handler. */
  readonly taskCount: number;
  /** The most messages to fetch ahead of a free worker. */
  readonly bufferSize: number;
  /** For how many ms a parked line may go without news from here. Undefined if none can be parked. */
  readonly parkFor: number | undefined;
}

/** What the queues of one scheduler share. */
export interface ScheduleContext {
  readonly workers: Workers;
  readonly isolation: CrashIsolation;
  /** Whether several queues compete for the workers. */
  readonly shared: boolean;
  startsLeft: number;
}
