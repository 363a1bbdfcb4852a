import { digest } from '../codec/digest.ts';
import type { Envelope } from '../codec/envelope.ts';
import { TaskqError, toError } from '../model/errors.ts';
import type { TaskDefinition } from '../model/task.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import type { JournalEntry } from '../ports/journals.ts';
import { Alarm } from '../util/alarm.ts';
import { Pulse } from '../util/async.ts';
import { afterIo, afterTick } from '../util/ticks.ts';
import type { Children } from './children.ts';
import type { RunSummary } from './endings.ts';
import { checkJournalSize, encodeEntry, type Entry } from './entries.ts';
import type { Hold } from './hold.ts';
import type { CallRequest, Operation, StepRequest, TimerRequest } from './operation.ts';
import { NO_HOST, type CodeEnding, type Replay, type ReplayHost } from './replay.ts';
import { StepAttempt } from './step-attempt.ts';
import { suspensionOf } from './suspension.ts';
import type { Wakeups } from './wakeups.ts';

/** While a step runs, the journal is read this often for the sake of other operations. */
const POLL = 500;
/** After so many rounds without I/O, as on the memory backend, other work gets its turn. */
const ROUNDS_IN_A_ROW = 100;

export type TurnEnd =
  | { readonly state: 'done'; readonly result: unknown; readonly summary: RunSummary }
  | { readonly state: 'failed'; readonly error: Error; readonly summary: RunSummary }
  /** `delay` is undefined if the message is to be deleted, and `wait` is the time to the next timer. */
  | { readonly state: 'suspended'; readonly delay: number | undefined; readonly wait: number }
  /** It has more to do at once, for which it goes through the queue. */
  | { readonly state: 'yielded' };

export interface TurnParts {
  readonly hold: Hold;
  readonly replay: Replay;
  readonly envelope: Envelope;
  readonly task: TaskDefinition;
  readonly children: Pick<Children, 'send' | 'cancel'>;
  readonly wakeups: Pick<Wakeups, 'plan'>;
  readonly clock: MonotonicClock;
  readonly nextId: () => string;
  readonly report: (error: Error) => void;
}

/** What a turn needs of the worker that runs it. */
export interface TurnWorker {
  /** Whether the worker would like to stop. No further step starts then. */
  readonly isStopping: () => boolean;
  readonly progress: (value: unknown) => Promise<void>;
  /** A step has failed, and its next attempt is saved. */
  readonly onRetry: (
    error: Error,
    retry: { attempt: number; delay: number; usedAttempt: boolean },
  ) => void;
}

/**
 * One stay of a workflow on a worker. Each round lets the code run as far as the journal allows, and
 * then does the first of these that applies:
 *
 * 1. The code has ended: finish.
 * 2. It has made calls: save them, and then add their children.
 * 3. Something has happened, such as a step's result or a timer: save that.
 * 4. Steps are running: wait for one.
 * 5. Suspend. If something has woken the journal since it was read, read that and go on instead.
 */
export class Turn implements ReplayHost {
  /** Whether it has saved the outcome of a step. */
  hasAdvanced = false;
  readonly #parts: TurnParts;
  readonly #worker: TurnWorker;
  readonly #running = new Map<string, StepAttempt>();
  readonly #pulse = new Pulse();
  readonly #alarm: Alarm;
  /** Entries to save. With `#isUrgent`, the code is waiting for one of them. */
  #unsaved: JournalEntry[] = [];
  #isUrgent = false;
  /** What to do once those are saved. */
  #afterSave: (() => void)[] = [];
  #unsent: Operation<CallRequest>[] = [];
  /** The entries that the results of `#unsent` will take. */
  #unsentChildren = 0;
  #hasHeldBackSteps = false;

  constructor(parts: TurnParts, worker: TurnWorker) {
    this.#parts = parts;
    this.#worker = worker;
    this.#alarm = new Alarm(parts.clock, () => this.#pulse.fire());
    parts.replay.host = this;
  }

  /** It rejects if the turn is aborted, the journal is taken over, or a call fails for good. */
  async run(): Promise<TurnEnd> {
    const { replay } = this.#parts;
    try {
      for (let round = 1; ; round++) {
        if (round % ROUNDS_IN_A_ROW === 0) await new Promise<void>(afterIo);
        do await new Promise<void>(afterTick);
        while (replay.deliverNext());
        const end = await this.#round();
        if (end) return end;
      }
    } finally {
      replay.host = NO_HOST;
      this.#alarm.cancel();
      this.#abandonSteps();
    }
  }

  abort(reason: Error): void {
    this.#parts.hold.lose(reason);
    this.#abandonSteps();
    this.#pulse.fire();
  }

  changed(): void {
    this.#pulse.fire();
  }

  progress(value: unknown): Promise<void> {
    return this.#worker.progress(value);
  }

  async #round(): Promise<TurnEnd | undefined> {
    const { replay, hold } = this.#parts;
    hold.check();
    if (replay.ending) return this.#finish(replay.ending);
    if (replay.progress) void this.progress(replay.progress.value);
    replay.progress = undefined;
    this.#startOperations();
    if (!this.#hasRoom()) return undefined;

    const isBusy = this.#running.size > 0;
    if (this.#unsent.length > 0) await this.#sendCalls();
    else if (this.#isUrgent || (isBusy && this.#unsaved.length > 0)) await this.#save();
    else if (isBusy || replay.pending.size === 0) await this.#wait();
    else if (this.#hasHeldBackSteps) return this.#save().then(() => ({ state: 'yielded' }));
    else return this.#suspend();
    return undefined;
  }

  #startOperations(): void {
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
      else this.#note({ type: 'result', op: operation.key, at: date }, true);
    }
  }

  #planStep(operation: Operation<StepRequest>): void {
    const { replay } = this.#parts;
    if (operation.outcome) return;
    const retry = replay.history.operations.get(operation.key)?.retry;
    if (retry) replay.setTimer(operation, retry.until);
    else this.#startStep(operation);
  }

  #startStep(operation: Operation<StepRequest>): void {
    const { replay, envelope, task, clock, report } = this.#parts;
    if (this.#worker.isStopping() && this.hasAdvanced) {
      this.#hasHeldBackSteps = true;
      return;
    }
    const earlier = replay.history.operations.get(operation.key)?.retry?.attempts ?? 0;
    const attempt = new StepAttempt(
      {
        replay,
        envelope,
        task,
        clock,
        report,
        onEnd: (entry, error) => {
          this.#running.delete(operation.key);
          this.#note(entry, true);
          this.#afterSave.push(() => {
            this.hasAdvanced = true;
            if (entry.type !== 'retry' || !error) return;
            const usedAttempt = entry.attempts > earlier;
            const delay = entry.until - entry.at;
            this.#worker.onRetry(error, { attempt: earlier + 1, delay, usedAttempt });
          });
          this.#pulse.fire();
        },
      },
      operation,
    );
    this.#running.set(operation.key, attempt);
    attempt.start();
  }

  #planCall(operation: Operation<CallRequest>, date: number): void {
    const { history } = this.#parts.replay;
    const { key: op, request } = operation;
    const saved = history.operations.get(op);
    operation.startedAt = saved?.start?.at ?? date;
    if (saved?.isSent || (operation.outcome && saved?.start)) return;
    if (!saved?.start) {
      const call = { ...request.call, stem: digest([history.run, op]) };
      this.#note({ type: 'start', op, at: date, call });
      this.#unsentChildren += call.count;
    }
    this.#unsent.push(operation);
  }

  /** A wait that has found its signal at once is saved too, so that it shows among the steps. */
  #planTimer(operation: Operation<TimerRequest>, date: number): void {
    const { replay } = this.#parts;
    const { key: op, request } = operation;
    const start = replay.history.operations.get(op)?.start;
    const until = start ? (start.until ?? Infinity) : request.until(date);
    if (!start)
      this.#note({ type: 'start', op, at: date, until: until < Infinity ? until : undefined });
    if (!operation.outcome && until < Infinity) replay.setTimer(operation, until);
  }

  #note(entry: Entry, isUrgent = false): void {
    this.#unsaved.push(encodeEntry(entry));
    this.#isUrgent ||= isUrgent;
  }

  /** Fails the workflow if its journal would pass the limits. */
  #hasRoom(): boolean {
    const { replay } = this.#parts;
    const { size, bytes, openChildren } = replay.history;
    try {
      checkJournalSize(
        size + openChildren + this.#unsaved.length + this.#unsentChildren,
        this.#unsaved.reduce((total, { value }) => total + value.length, bytes),
      );
      return true;
    } catch (error) {
      [this.#unsaved, this.#unsent] = [[], []];
      replay.end({ state: 'failed', error: toError(error) });
      return false;
    }
  }

  async #save(): Promise<void> {
    const [entries, afterSave] = [this.#unsaved, this.#afterSave];
    [this.#unsaved, this.#afterSave, this.#isUrgent, this.#unsentChildren] = [[], [], false, 0];
    await this.#parts.hold.append(entries);
    for (const callback of afterSave) callback();
  }

  async #sendCalls(): Promise<void> {
    const { replay, envelope, children, hold, nextId } = this.#parts;
    const calls = this.#unsent.splice(0);
    if (this.#unsaved.length > 0) await this.#save();
    const parent = { id: envelope.id, group: envelope.group, history: replay.history };
    const refusals = await hold.keepWhile(children.send(parent, calls));
    for (const refusal of refusals) this.#unsaved.push(refusal);
    this.#note(
      { type: 'sent', key: nextId(), ops: calls.map(({ key }) => key) },
      refusals.length > 0,
    );
  }

  /** Waits for a step, a timer, or code that awaits something else than its flow. */
  async #wait(): Promise<void> {
    const { replay, hold, task, clock } = this.#parts;
    const now = clock.monotonic();
    const waitsForJournal = replay.pending.size > this.#running.size;
    const readAt = Math.min(hold.renewAt, waitsForJournal ? hold.readAt + POLL : Infinity);
    if (readAt <= now) return this.#save();
    const timeoutAt = this.#running.size === 0 ? hold.grownAt + task.timeout : Infinity;
    if (timeoutAt <= now) return replay.end({ state: 'failed', error: stuckError(task.timeout) });
    const timerAt = now + (replay.timers.peek()?.rank ?? Infinity) - clock.now();
    this.#alarm.ringBy(Math.min(readAt, timeoutAt, timerAt));
    await this.#pulse.next();
  }

  async #suspend(): Promise<TurnEnd | undefined> {
    const { replay, hold, envelope, wakeups, clock } = this.#parts;
    const { note, wait, checkIn } = suspensionOf(replay, envelope, clock.now());
    const { delay, dueIn } = wakeups.plan(wait);
    if (await hold.suspend(this.#unsaved, note, Math.min(dueIn, checkIn)))
      return { state: 'suspended', delay, wait };
    await this.#save();
    return undefined;
  }

  async #finish(ending: CodeEnding): Promise<TurnEnd | undefined> {
    const { replay, hold, children, clock, nextId } = this.#parts;
    const { history } = replay;
    this.#abandonSteps();
    for (const operation of replay.takeNew()) {
      if (isKind(operation, 'call') && operation.request.call.detached)
        this.#planCall(operation, clock.now());
      else if (operation.outcome && operation.request.kind === 'signal')
        this.#planTimer(operation as Operation<TimerRequest>, clock.now());
    }
    if (this.#hasRoom() && this.#unsent.length > 0) await this.#sendCalls();
    if (this.#unsaved.length > 0) await this.#save();

    if (ending.state !== 'continued') {
      const hasOpenChildren = history.openCalls().some(({ call }) => !call.detached);
      // An earlier generation may have left some.
      const hasProgress = replay.hasProgress || history.begin !== undefined;
      const reopens = ending.state === 'failed' ? replay.reopenable() : null;
      return { ...ending, summary: { hasOpenChildren, hasProgress, reopens } };
    }
    await hold.keepWhile(children.cancel(history));
    const begin = encodeEntry({ type: 'begin', generation: nextId(), args: ending.args });
    const signals = replay.unreadSignals().map((signal) => encodeEntry(signal));
    if (await hold.replace([begin, ...signals])) return { state: 'yielded' };
    // A signal has come, which must be carried over too.
    await this.#save();
    return undefined;
  }

  #abandonSteps(): void {
    if (this.#running.size === 0) return;
    const reason = this.#parts.hold.lostBy ?? new TaskqError('CANCELLED', 'The workflow has ended');
    for (const attempt of this.#running.values()) attempt.abandon(reason);
    this.#running.clear();
  }
}

function isKind<Kind extends 'step' | 'call'>(
  operation: Operation,
  kind: Kind,
): operation is Operation<Kind extends 'step' ? StepRequest : CallRequest> {
  return operation.request.kind === kind;
}

function stuckError(timeout: number): TaskqError {
  const message = `The workflow has awaited something other than its flow for ${timeout} ms. Do all I/O inside steps`;
  return new TaskqError('TIMEOUT', message);
}
