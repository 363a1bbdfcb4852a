import type { Limits } from '../../model/options/limits.ts';
import type { TaskDefinition } from '../../model/task.ts';
import { getOrCreate } from '../../util/collections.ts';
import { jobsOf, type Job, type Work } from '../job.ts';
import type { BatchCollector } from './batch-collector.ts';
import type { QueueCommands } from './commands.ts';
import { Overflow, type SharedLimit } from './overflow.ts';
import { Parking } from './parking.ts';
import type { Prefetch } from './prefetch.ts';
import type { QueueLines } from './queue-lines.ts';
import type { TrackedCondition, WaitingLine } from './waiting-line.ts';

/**
 * Beyond this much in all lines of a queue, a blocked line keeps nothing. If it parks its work, it
 * keeps one piece, up to twice this much.
 */
const MOST_WAITING = { messages: 20_000, bytes: 128 * 1024 * 1024 };

/** How many messages a line keeps that have come with tokens of their groups. It leaves room for other lines. */
const MOST_WITH_TOKENS = MOST_WAITING.messages / 2;

/** How many of the lines under one limit are looked at. With more, messages only return too early. */
const MOST_SHARERS = 500;

export interface ShedderParts {
  readonly lines: Pick<QueueLines, 'totals' | 'lineFor' | 'touch' | 'cut' | 'cutWhere'>;
  readonly collector: Pick<BatchCollector, 'removeOfKey'>;
  readonly prefetch: Pick<Prefetch, 'noteUsed'>;
  readonly commands: Pick<QueueCommands, 'defer' | 'park' | 'unpark'>;
  /** Undefined if the backend cannot park. */
  readonly parkFor: number | undefined;
}

/** Puts back what a blocked line should not keep, which makes room to fetch what lies behind it. */
export class Shedder {
  readonly parking: Parking | undefined;
  readonly #parts: ShedderParts;
  /** The pace of each task's probes, which all its keys share. */
  readonly #probes = new Map<TaskDefinition, Overflow>();

  constructor(parts: ShedderParts) {
    const { lines, commands, parkFor } = parts;
    this.#parts = parts;
    this.parking =
      parkFor === undefined
        ? undefined
        : new Parking({
            commands,
            parkFor,
            capacityOf: (line) => Math.max(1, this.#capacityOf(line)),
            touch: (line) => lines.touch(line),
          });
  }

  noteStart(task: TaskDefinition, now: number): void {
    if (this.#probes.size > 0) this.#probes.get(task)?.noteStart(now);
  }

  /** A job that was parked has its line attended, even if it has expired and will not join it. */
  noteArrival(job: Job, limitKey: string, now: number): void {
    if (job.delivery.wasParked)
      this.parking?.noteArrival(this.#parts.lines.lineFor(job, limitKey, now), now);
  }

  /** Parks a job that has just arrived if older ones of its key are parked, and says whether it did. */
  parkBehindOthers(job: Job, limitKey: string, now: number): boolean {
    if (!this.parking?.mayIntercept) return false;
    const line = this.#parts.lines.lineFor(job, limitKey, now);
    this.#parts.lines.touch(line);
    const isParked = this.parking.intercept(job, line, now);
    if (isParked) this.#parts.prefetch.noteUsed(0, now);
    return isParked;
  }

  shed(line: WaitingLine, now: number): void {
    const { overflow } = line.key;
    if (!line.isAtLimit) this.#freeGroups(line, now);
    const parking = line.isAtLimit && !this.#isCrowded(2) ? this.parking : undefined;
    const capacity = this.#capacityOf(line);
    // Work that is here while others are parked is older than they are, and must not go behind them.
    // The last of them may still be on their way here when the parked line is found empty.
    const isAhead = parking && (parking.attends(line) || wasParked(line.work.at(capacity)));
    const most = isAhead && capacity > 0 ? mostAhead(line, now) : capacity;
    const kept = Math.max(most, parking ? 1 : 0);
    if (line.work.length <= kept) return;
    const opensAt = line.blocker?.condition.opensAt(now) ?? 0;
    const shared = parking ? [] : sharedLimitsOf(line);
    for (const work of this.#parts.lines.cut(line, kept, now)) {
      if (parking) this.#park(work, parking, line, now);
      else this.defer(work, overflow.nextDelay(opensAt, now, shared), now);
    }
    if (parking) this.#parkGathering(parking, line, now);
  }

  defer(work: Work, delay: number, now: number): void {
    // It made room as quickly as any handler could.
    this.#parts.prefetch.noteUsed(0, now);
    for (const job of jobsOf(work))
      this.#parts.commands.defer(job, Math.min(delay, job.mostTimeAway(now) ?? Infinity));
  }

  /** Behind an open breaker, jobs would keep their groups' slots and tokens from all other tasks. */
  #freeGroups(line: WaitingLine, now: number): void {
    for (const work of this.#parts.lines.cutWhere(line, usesGroupLimit, now)) {
      const probes = getOrCreate(this.#probes, work.task, () => new Overflow(undefined, now));
      this.defer(work, probes.nextDelay(0, now), now);
    }
  }

  #capacityOf(line: WaitingLine): number {
    return this.#isCrowded(1) ? 0 : line.key.overflow.capacity(sizeOf(line));
  }

  #isCrowded(times: number): boolean {
    const { messages, bytes } = this.#parts.lines.totals;
    return messages > times * MOST_WAITING.messages || bytes > times * MOST_WAITING.bytes;
  }

  #park(work: Work, parking: Parking, line: WaitingLine, now: number): void {
    this.#parts.prefetch.noteUsed(0, now);
    for (const job of jobsOf(work)) parking.park(job, line, now);
  }

  /** The jobs of a batch that is still filling are younger than those just parked, so they follow. */
  #parkGathering(parking: Parking, line: WaitingLine, now: number): void {
    const { key, task } = line.key;
    if (!task.definition.batch) return;
    const isOfLine = (job: Job): boolean =>
      job.taskName === task.name && job.level === line.level && !job.settling;
    for (const job of this.#parts.collector.removeOfKey(key, isOfLine))
      parking.park(job, line, now);
  }
}

/** Where the coordinator limits each group, there is a line for each pair of a key and a group. */
function sharedLimitsOf({ key }: WaitingLine): SharedLimit[] {
  const { group, groupLimits, task, conditions } = key;
  if (group === undefined) return [];
  const under = (
    limits: Limits | undefined,
    tracked: TrackedCondition | undefined,
  ): SharedLimit[] => {
    if (!limits || !tracked) return [];
    const sharers = new Set<Overflow>();
    let left = MOST_SHARERS;
    for (const line of tracked.lines) {
      if (left-- === 0) break;
      // Another task may be too slow to use its turns.
      if (line.key.task === task) sharers.add(line.key.overflow);
    }
    return [{ limits, sharers: [...sharers] }];
  };
  return [...under(task.definition.limit, conditions[0]), ...under(groupLimits, conditions.at(-1))];
}

/** The messages in a piece of the line's work, as far as can be told. */
function sizeOf({ next, key }: WaitingLine): number {
  return next?.size ?? key.task.definition.batch?.size ?? 1;
}

/** How many pieces of work a line keeps that are older than its parked ones. */
function mostAhead({ work, key }: WaitingLine, now: number): number {
  // This must not go by the first batch, or a full one would push out the short ones behind it.
  const most = 2 * key.overflow.mostCapacity(1);
  const next = work.at(most);
  if (!next) return most;
  // Parking it again would free its group's token for the next one, and so on through the whole backlog.
  const hasToken = jobsOf(next).some((job) => job.delivery.wasParked && job.tokenEndsAt > now);
  return hasToken ? Math.max(most, Math.floor(MOST_WITH_TOKENS / next.size)) : most;
}

function usesGroupLimit(work: Work): boolean {
  return jobsOf(work).some(
    ({ delivery }) => delivery.holdsGroupSlot === true || delivery.windowLeft !== undefined,
  );
}

function wasParked(work: Work | undefined): boolean {
  return work !== undefined && jobsOf(work).some(({ delivery }) => delivery.wasParked);
}
