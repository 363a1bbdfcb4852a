import type { Condition } from '../../limits/condition.ts';
import type { TaskDefinition } from '../../model/task.ts';
import type { Assignment, Job } from '../job.ts';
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
  /** Fetch toward holding `target` messages, of which `have` are here already. */
  fetch(target: number, have: number): void;
  /** End the fetches that are under way. */
  stopFetching(): void;
  /** Hand back what `takeSurplus` gives, once the fetches under way have returned. */
  handBack(): void;
  /** Put the message back, to return after `delay` ms. */
  defer(job: Job, delay: number): void;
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
  /** Whether a fetch is likely to bring work within a round trip. */
  isExpected(now: number): boolean;
}

/** Where the conditions of a queue's lines come from. Slots come before tokens. */
export interface ConditionSource {
  readonly forQueue: readonly Condition[];
  forTask(task: string, probed: boolean): readonly Condition[];
  /** Called once for a key, until that is forgotten. */
  forKey(task: TaskDefinition, key: string): readonly Condition[];
  forgetKey(task: TaskDefinition, key: string): void;
}

export interface QueueSetup {
  readonly commands: QueueCommands;
  readonly supply: Supply;
  readonly conditions: ConditionSource;
  /** How many tasks the queue handles. Infinity if it has a catch-all handler. */
  readonly taskCount: number;
  /** The most messages to fetch ahead of a free worker. */
  readonly bufferSize: number;
}

/** What the queues of one scheduler share. */
export interface ScheduleContext {
  readonly workers: Workers;
  readonly isolation: CrashIsolation;
  /** Whether several queues compete for the workers. */
  readonly shared: boolean;
  startsLeft: number;
}
