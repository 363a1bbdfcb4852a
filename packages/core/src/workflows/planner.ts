import type { JournalEntry } from '../ports/journals.ts';
import { sum } from '../util/collections.ts';
import { checkJournalSize, encodeEntry, stemOf, type Entry } from './entries.ts';
import type { CallRequest, Operation, StepRequest, TimerRequest } from './operation.ts';
import { StepAttempt, type StepParts } from './step-attempt.ts';

export interface StepRetry {
  readonly error: Error;
  readonly attempt: number;
  readonly delay: number;
  readonly usedAttempt: boolean;
}

export interface PlannerParts extends Omit<StepParts, 'onEnd'> {
  /** If not, the step is held back for a later turn. */
  readonly mayStartStep: () => boolean;
  readonly onStepEnd: () => void;
}

/** What is to be written next. */
class Unsaved {
  readonly entries: JournalEntry[] = [];
  /** Whether the code waits for one of them. The others may go along with a later write. */
  isUrgent = false;
  hasStepOutcome = false;
  readonly retries: StepRetry[] = [];
  /** The children of the calls among them, whose results will take room too. */
  children = 0;

  add(entry: Entry, isUrgent: boolean = false): void {
    this.entries.push(encodeEntry(entry));
    this.isUrgent ||= isUrgent;
  }
}

/** Acts on what the code has asked for and the journal has no outcome of. It starts steps and sets timers. */
export class Planner {
  unsaved: Unsaved = new Unsaved();
  /** The calls whose children are to be added, once `unsaved` has been written. */
  unsent: Operation<CallRequest>[] = [];
  hasHeldBackSteps = false;
  readonly #parts: PlannerParts;
  readonly #running = new Map<string, StepAttempt>();

  constructor(parts: PlannerParts) {
    this.#parts = parts;
  }

  get runningSteps(): number {
    return this.#running.size;
  }

  plan(): void {
    const { replay, clock } = this.#parts;
    const date = clock.now();
    for (const operation of replay.takeNew()) {
      if (isKind(operation, 'step')) this.#planStep(operation);
      else if (isKind(operation, 'call')) this.#planCall(operation, date);
      else this.#planTimer(operation as Operation<TimerRequest>, date);
    }
    for (let timer; (timer = replay.timers.peek()) && timer.rank <= date;) {
      replay.timers.delete(timer);
      const { operation } = timer;
      if (isKind(operation, 'step')) this.#startStep(operation);
      else this.unsaved.add({ type: 'result', op: operation.key, at: date }, true);
    }
  }

  /** For code that has ended. Its detached calls are still made, and the signals that it took are noted. */
  planLast(): void {
    const { replay, clock } = this.#parts;
    for (const operation of replay.takeNew()) {
      if (isKind(operation, 'call') && operation.request.call.detached)
        this.#planCall(operation, clock.now());
      else if (operation.outcome && operation.request.kind === 'signal')
        this.#planTimer(operation as Operation<TimerRequest>, clock.now());
    }
  }

  takeUnsaved(): Unsaved {
    const { unsaved } = this;
    this.unsaved = new Unsaved();
    return unsaved;
  }

  /** Drops what is planned, and throws, if the journal would pass its limits. */
  checkRoom(): void {
    const { size, bytes, openChildren } = this.#parts.replay.history;
    const { entries, children } = this.unsaved;
    try {
      checkJournalSize(
        size + openChildren + entries.length + children,
        bytes + sum(entries.map(({ value }) => value.length)),
      );
    } catch (error) {
      [this.unsaved, this.unsent] = [new Unsaved(), []];
      throw error;
    }
  }

  abandonSteps(reason: Error): void {
    for (const attempt of this.#running.values()) attempt.abandon(reason);
    this.#running.clear();
  }

  #planStep(operation: Operation<StepRequest>): void {
    const { replay } = this.#parts;
    if (operation.outcome) return;
    const retry = replay.history.operations.get(operation.key)?.retry;
    if (retry) replay.setTimer(operation, retry.until);
    else this.#startStep(operation);
  }

  #startStep(operation: Operation<StepRequest>): void {
    const { replay, mayStartStep, onStepEnd } = this.#parts;
    if (!mayStartStep()) {
      this.hasHeldBackSteps = true;
      return;
    }
    const earlier = replay.history.operations.get(operation.key)?.retry?.attempts ?? 0;
    const onEnd: StepParts['onEnd'] = (entry, error) => {
      const { unsaved } = this;
      this.#running.delete(operation.key);
      replay.stepRuns++;
      unsaved.add(entry, true);
      unsaved.hasStepOutcome = true;
      if (entry.type === 'retry' && error) {
        const [delay, usedAttempt] = [entry.until - entry.at, entry.attempts > earlier];
        unsaved.retries.push({ error, attempt: earlier + 1, delay, usedAttempt });
      }
      onStepEnd();
    };
    const attempt = new StepAttempt({ ...this.#parts, onEnd }, operation);
    this.#running.set(operation.key, attempt);
    attempt.start();
  }

  #planCall(operation: Operation<CallRequest>, date: number): void {
    const { history } = this.#parts.replay;
    const { key: op, request } = operation;
    const saved = history.operations.get(op);
    operation.startedAt = saved?.start?.at ?? date;
    // Its outcome does not tell, since one failure can answer a call before all its children are added.
    if (saved?.isSent) return;
    if (!saved?.start) {
      const call = { stem: stemOf(history.run, op), ...request.call };
      this.unsaved.add({ type: 'start', op, at: date, call });
      this.unsaved.children += call.count;
    }
    this.unsent.push(operation);
  }

  /** A wait that has found its signal at once is saved too, so that it shows among the steps. */
  #planTimer(operation: Operation<TimerRequest>, date: number): void {
    const { replay } = this.#parts;
    const { key: op, request } = operation;
    const start = replay.history.operations.get(op)?.start;
    const until = start ? (start.until ?? Infinity) : request.until(date);
    const isTimed = until < Infinity;
    if (!start)
      this.unsaved.add({ type: 'start', op, at: date, until: isTimed ? until : undefined });
    if (isTimed && !operation.outcome) replay.setTimer(operation, until);
  }
}

function isKind<Kind extends 'step' | 'call'>(
  operation: Operation,
  kind: Kind,
): operation is Operation<Kind extends 'step' ? StepRequest : CallRequest> {
  return operation.request.kind === kind;
}
