import { digest } from '../../codec/digest.ts';
import { noop } from '../../util/async.ts';
import { clamp, sum } from '../../util/collections.ts';
import { RankedHeap } from '../../util/ranked-heap.ts';
import { jobsOf, type Job } from '../job.ts';
import type { QueueCommands } from './commands.ts';
import { ParkedLine } from './parked-line.ts';
import type { WaitingLine } from './waiting-line.ts';

export interface ParkingParts {
  readonly commands: Pick<QueueCommands, 'park' | 'unpark'>;
  readonly parkFor: number;
  /** How many pieces of work the line should keep at hand. */
  readonly capacityOf: (line: WaitingLine) => number;
  /** Has the next plan call `review` for the line. */
  readonly touch: (line: WaitingLine) => void;
}

/** Keeps the backlogs of one queue's saturated keys in the backend. `ParkedLine` says how. */
export class Parking {
  readonly #parts: ParkingParts;
  /** Each with one of the waiting lines that it feeds. */
  readonly #attended = new Map<ParkedLine, WaitingLine>();
  readonly #byNextPlan = new RankedHeap<ParkedLine>();
  /** How many lines are in doubt. One whose key has been forgotten still counts. */
  #inDoubt = 0;

  constructor(parts: ParkingParts) {
    this.#parts = parts;
  }

  get isAttending(): boolean {
    return this.#attended.size > 0;
  }

  /** Whether a new message may have to go behind parked ones. */
  get mayIntercept(): boolean {
    return this.#attended.size > 0 || this.#inDoubt > 0;
  }

  get nextPlanAt(): number {
    return this.#byNextPlan.peek()?.rank ?? Infinity;
  }

  attends(line: WaitingLine): boolean {
    return parkedLineOf(line)?.isAttended === true;
  }

  /** A job of the line has come that was parked. */
  noteArrival(line: WaitingLine, now: number): void {
    this.#open(line).noteArrival(now);
  }

  /** Parks a job that has just arrived if older ones of its key are parked, and says whether it did. */
  intercept(job: Job, line: WaitingLine, now: number): boolean {
    const { wasParked, lapses } = job.delivery;
    // One whose lease ran out had been in front of the parked ones.
    if (wasParked || lapses > 0) return false;
    const parked = parkedLineOf(line);
    if (!parked?.isAttended && !parked?.isInDoubt) return false;
    this.park(job, line, now);
    return true;
  }

  park(job: Job, line: WaitingLine, now: number): void {
    const parked = this.#open(line);
    parked.noteParking(now);
    job.parkedLine = parked.name;
    const { commands, parkFor, touch } = this.#parts;
    commands.park(job, parkFor, () => {
      const request = parked.noteParked();
      if (request) commands.unpark(request, noop);
      if (parked.isAttended) touch(line);
    });
  }

  /** Marks a job that is about to be handed back, so that whoever gets it attends its line. */
  markHandBack(job: Job, line: WaitingLine): void {
    const parked = parkedLineOf(line);
    if (parked?.isAttended) job.parkedLine = parked.name;
  }

  /** `markHandBack` for those of the waiting jobs that are chosen. */
  markHandBacks(isChosen: (job: Job) => boolean): void {
    for (const [{ name, level }, { key }] of this.#attended) {
      const work = key.lines.flatMap((line) => (line.level === level ? line.work.toArray() : []));
      for (const job of work.flatMap(jobsOf)) if (isChosen(job)) job.parkedLine = name;
    }
  }

  /** `markHandBack` for jobs that are gathering, and so are in no line yet. They come by limit key. */
  markGathering(byKey: ReadonlyMap<string, readonly Job[]>): void {
    for (const [{ name, level }, { key }] of this.#attended) {
      for (const job of byKey.get(key.key) ?? [])
        if (job.taskName === key.task.name && job.level === level) job.parkedLine = name;
    }
  }

  /** Has the lines reviewed whose time has come. */
  noteTime(now: number): void {
    for (let next; (next = this.#byNextPlan.peek()) && next.rank <= now;) {
      this.#byNextPlan.delete(next);
      this.#parts.touch(this.#attended.get(next) as WaitingLine);
    }
  }

  /** Unparks what the line has use for. */
  review(line: WaitingLine, isDraining: boolean, now: number): void {
    const parked = parkedLineOf(line);
    if (!parked) return;
    const { commands, capacityOf, touch } = this.#parts;
    const { lines, task, overflow } = line.key;
    const ofLevel = lines.filter(({ level }) => level === line.level);
    const length = sum(ofLevel.map(({ work }) => work.length));
    const capacity = capacityOf(line);
    const missing = length <= capacity / 2 ? capacity - length : 0;
    const size = task.definition.batch?.size ?? 1;
    // The capacity goes by the first batch, which may be short, while those that come are full.
    const room = overflow.mostCapacity(size) - (size > 1 ? fullBatchesIn(ofLevel, size) : 0);
    const hasOpenBreaker = ofLevel.some((each) => each.blocker && !each.isAtLimit);
    const need = {
      missing: clamp(room, 0, missing) * size,
      isDry: length === 0,
      isDraining,
      hasOpenBreaker,
      lacksProbe:
        hasOpenBreaker && ofLevel.every(({ probed, work }) => probed || work.length === 0),
    };
    const request = parked.plan(need, now);
    if (request) {
      commands.unpark(request, (hasMore) => {
        const followUp = parked.noteAnswer(hasMore);
        if (followUp) commands.unpark(followUp, noop);
        touch(line);
      });
    }
    const nextPlanAt = parked.nextPlanAt(now);
    if (nextPlanAt < Infinity) this.#byNextPlan.set(parked, nextPlanAt);
    else this.#byNextPlan.delete(parked);
    if (!parked.isAttended && this.#attended.delete(parked) && parked.isInDoubt) this.#inDoubt++;
  }

  /** The queue is paused, or its consumer is stopping. */
  leaveAll(): void {
    for (const [parked, line] of this.#attended) {
      const request = parked.abandon();
      if (request) this.#parts.commands.unpark(request, noop);
      this.#parts.touch(line);
    }
  }

  #open(line: WaitingLine): ParkedLine {
    const { key, level } = line;
    let parked = parkedLineOf(line);
    if (!parked) {
      parked = new ParkedLine(digest([key.task.name, key.key, level]), level, this.#parts.parkFor);
      key.parked.push(parked);
    }
    if (parked.isInDoubt) this.#inDoubt--;
    this.#attended.set(parked, line);
    this.#parts.touch(line);
    return parked;
  }
}

function parkedLineOf({ key, level }: WaitingLine): ParkedLine | undefined {
  return key.parked.length === 0 ? undefined : key.parked.find((each) => each.level === level);
}

/** How many batches of `size` the lines' messages would fill. */
function fullBatchesIn(lines: readonly WaitingLine[], size: number): number {
  const sizes = lines.flatMap(({ work }) => work.toArray().map((each) => each.size));
  return Math.floor(sum(sizes) / size);
}
