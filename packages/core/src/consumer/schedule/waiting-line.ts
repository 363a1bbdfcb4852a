import type { Condition } from '../../limits/condition.ts';
import { SECOND } from '../../model/options/duration.ts';
import type { Limits } from '../../model/options/limits.ts';
import type { TaskDefinition } from '../../model/task.ts';
import { Deque } from '../../util/deque.ts';
import type { Ranked } from '../../util/ranked-heap.ts';
import type { Work } from '../job.ts';
import type { Overflow } from './overflow.ts';
import type { ParkedLine } from './parked-line.ts';

/** A condition, with what the scheduler has promised under it. */
export class TrackedCondition {
  readonly condition: Condition;
  /** The lines that have it as their own. A condition of the whole queue lists none. */
  readonly lines: Set<WaitingLine> = new Set();
  /** The work in those lines. */
  waiting = 0;
  /** Starts under it that have a reserved worker. */
  reserved = 0;
  /** Those of them that may ask it for a permit. */
  ready = 0;

  constructor(condition: Condition) {
    this.condition = condition;
  }
}

/** What the lines of one task share. */
export interface TaskState {
  readonly name: string;
  readonly definition: TaskDefinition;
  readonly keys: Map<string, KeyState>;
  /** How long a run takes in ms, smoothed. */
  runTime: number;
  /** Lines that are blocked in a way that would block any new message of the task. */
  blockingLines: number;
}

/**
 * What the lines of one key share. A task without `limit.key` has one key. Where the coordinator
 * limits each group, a key has one of these for each group.
 */
export interface KeyState {
  readonly task: TaskState;
  /** Its name among the `keys` of its task. */
  readonly name: string;
  readonly key: string;
  readonly group: string | undefined;
  readonly groupLimits: Limits | undefined;
  /** Those of the key come before those of the group. */
  readonly conditions: readonly TrackedCondition[];
  /** Those of them that do not apply to every message of the task. */
  readonly ownConditions: readonly TrackedCondition[];
  /** For each level, one for messages that have not had their free probe, and one for those that have. */
  readonly lines: WaitingLine[];
  /** One for each level of which messages have been parked. */
  readonly parked: ParkedLine[];
  readonly overflow: Overflow;
  running: number;
}

/** Work that waits under the same conditions, oldest first. */
export class WaitingLine implements Ranked {
  readonly key: KeyState;
  /** Those of its task and its key. The queue's apply as well. */
  readonly conditions: readonly TrackedCondition[];
  readonly level: number;
  readonly probed: boolean;
  readonly work: Deque<Work> = new Deque();

  /** The condition that says no. An empty line has none. */
  blocker: TrackedCondition | undefined = undefined;
  /** How many at its front have a reserved worker. */
  reserved = 0;
  /** It has changed since the last plan. */
  dirty = false;
  rank = 0;
  position = -1;

  constructor(key: KeyState, ofTask: readonly TrackedCondition[], { level, probed }: Work) {
    this.key = key;
    this.conditions = [...ofTask, ...key.conditions];
    this.level = level;
    this.probed = probed;
  }

  /** The oldest work that has no worker. */
  get next(): Work | undefined {
    return this.work.at(this.reserved);
  }

  /** Whether a new message of its task would be blocked as it is, whatever the message's key. */
  get blocksTask(): boolean {
    if (!this.blocker || this.probed) return false;
    return !this.key.ownConditions.includes(this.blocker);
  }

  /** Whether a limit blocks it, as opposed to its task's breaker. */
  get isAtLimit(): boolean {
    return this.blocker !== undefined && this.key.conditions.includes(this.blocker);
  }

  findBlocker(now: number): TrackedCondition | undefined {
    if (this.work.length === 0) return undefined;
    for (const tracked of this.conditions) {
      if (tracked.condition.capacity(now) === 0) return tracked;
    }
    return undefined;
  }

  /** Tells the conditions of its key what they are needed for. */
  askForPermits(now: number): void {
    const { conditions } = this.key;
    for (const { condition, ready, waiting, lines } of conditions) {
      // The slots of a group are shared with other keys, which may have use for them.
      const isOwnSlot = condition.kind === 'slots' && lines.size <= this.key.lines.length;
      // Processes that waited for a slot which they cannot use would pass it back and forth.
      const isOfNoUse = isOwnSlot && conditions.some((each) => blocksForLong(each, now));
      condition.want({ ready, waiting: isOfNoUse ? ready : waiting }, now);
    }
  }
}

function blocksForLong({ condition }: TrackedCondition, now: number): boolean {
  return condition.opensAt(now) > now + SECOND && condition.capacity(now) === 0;
}
