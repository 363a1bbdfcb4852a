import type { Delivery, Priority } from '@taskq/core';
import type { LimitUsage } from './limit-usage.ts';
import type { GroupMix, Pool, TaskMix } from './mix.ts';

/** What a history decides about a message before it adds it. */
export interface Plan {
  readonly task: TaskMix;
  readonly key: number;
  readonly duration: number;
  /** Runs fail up to this attempt. */
  readonly failures: number;
  readonly permanent: boolean;
  readonly kind: 'plain' | 'delay' | 'deadline' | 'request' | 'debounce';
  /** The delay, the time to the deadline, the request's wait or the debounce, in ms. */
  readonly time: number;
  readonly group?: string | undefined;
  readonly priority?: Priority | undefined;
}

export interface Message extends Plan {
  readonly n: number;
  readonly line: Line;
  /** In a queue that has groups, those without one share a record too. */
  readonly groupRecord: GroupRecord | undefined;
  readonly dueAt: number;
  readonly expiresAt: number;
  id?: string;
  cancelledAt?: number;
  /** When the next add of its debounce key came. */
  replacedAt?: number;
  starts: number;
  failed: number;
  succeeded: boolean;
  running: boolean;
  /** Its last run that ended while its process was stopping. */
  runAtStop?: Run;
  /** It has run since it was received, so a delay that it gets now is a backoff. */
  hasJustRun: boolean;
  /** How many copies the backend has. */
  copies: number;
  /** When its last delay ends, or the lease of the crashed process that held it. */
  readyAt: number;
  /** When a process first had it. */
  firstReceivedAt?: number;
  /** When it last went back to the front of its queue. */
  handedBackAt?: number;
  /** When it was last received or handed back. */
  movedAt: number;
  holder?: { readonly process: ProcessRecord; readonly delivery: Delivery } | undefined;
  /** The crashes in which a process held it. */
  crashes: number;
}

/** The messages of one task and key. */
export interface Line {
  readonly task: TaskMix;
  readonly usage: LimitUsage;
  readonly queue: QueueRecord;
  /** Those that have not ended, oldest first. */
  readonly messages: Set<Message>;
  /** The most that it has had at once. */
  peak: number;
  /** Since when it has had messages, short gaps included. */
  backlogSince: number;
  /** The last time at which one of its messages ended, or a delay of one ends. */
  activeUntil: number;
}

export interface GroupRecord {
  /** Undefined for the messages without a group. */
  readonly rules: GroupMix | undefined;
  /** Those that the backend has, oldest first. */
  readonly messages: Set<Message>;
  /** Those of them that a live process holds. */
  readonly held: Set<Message>;
  /** Until when its order or its limit kept a further message from starting. It may be ahead. */
  fullUntil: number;
  /** Undefined if it has never been paused. */
  isPaused?: boolean;
  pauseChangedAt?: number;
  /** When each token of its rate was taken. Some of them may have gone back. */
  readonly takes: number[];
  /** When each start came that counts against its rate. */
  readonly starts: number[];
  /** When one of its messages was last received or left the queue. */
  movedAt: number;
}

export interface QueueRecord {
  readonly usage: LimitUsage;
  pausedAt: number;
  /** Infinity while it is paused. */
  resumedAt: number;
  /** When the last outage that concerns it is over. It may be ahead. */
  outageEndsAt: number;
  /** Calls that put messages back have been sent again, and may have arrived in another order. */
  hasFailedReleases?: boolean;
}

export interface BreakerRecord {
  open: boolean;
  changedAt: number;
}

/** One process, from its start to its stop or crash. */
export interface ProcessRecord {
  readonly name: string;
  readonly pool: Pool;
  readonly startedAt: number;
  state: 'started' | 'stopping' | 'gone';
  readonly active: Set<Run>;
  /** In the order of starting. */
  readonly runs: Run[];
  /** When it last had all of `minWorkers` busy. */
  fullAt: number;
  /** When it last held a message that was lost in two crashes or more. */
  heldSuspectAt: number;
  /** When it last held one that was lost in three or more, which runs with nothing beside it. */
  isolatedAt: number;
  /** By the task that the event named. */
  readonly breakers: Map<string | undefined, BreakerRecord>;
}

/** One call of a handler. */
export interface Run {
  readonly process: ProcessRecord;
  readonly line: Line;
  /** More than one only for a batch. */
  readonly items: readonly RunItem[];
  readonly startedAt: number;
  readonly signal: AbortSignal;
  endedAt?: number;
}

export interface RunItem {
  readonly message: Message;
  readonly attempt: number;
  /** No run of the message came before. */
  readonly isFirst: boolean;
  outcome?: 'succeeded' | 'failed' | 'permanent' | 'aborted';
}

/** The args of a message. They are too short to be compressed, so its body shows them too. */
export function argsOf(n: number): string {
  return `<job ${n}>`;
}

export function numberIn(text: string): number {
  const n = /<job (\d+)>/.exec(text)?.[1];
  if (n === undefined) throw new Error(`No job is named in ${JSON.stringify(text)}`);
  return Number(n);
}

export function describe({ n, line }: Message): string {
  return `job ${n} of ${line.usage.name}`;
}
