import { unpackValue } from '../codec/args.ts';
import type { Envelope } from '../codec/envelope.ts';
import { TaskqError, toError } from '../model/errors.ts';
import type { TaskDefinition } from '../model/task.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import { Alarm } from '../util/alarm.ts';
import { Pulse } from '../util/async.ts';
import { afterIo, afterTick } from '../util/ticks.ts';
import type { Children } from './children.ts';
import type { RunSummary } from './endings.ts';
import { encodeEntry } from './entries.ts';
import type { Hold } from './hold.ts';
import { Planner, type StepRetry } from './planner.ts';
import { NO_HOST, type CodeEnding, type Replay, type ReplayHost } from './replay.ts';
import type { AbortedStep, StepParts } from './step-attempt.ts';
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
export interface TurnWorker extends Pick<StepParts, 'renewalToAwait'> {
  /** Whether the worker would like to stop. No further step starts then. */
  readonly isStopping: () => boolean;
  readonly progress: (value: unknown) => Promise<void>;
  readonly log: (text: string) => Promise<void>;
  /** A step has ended, and may have blocked the event loop. */
  readonly onStepEnd: () => void;
  /** A step has failed, and its next attempt is saved. */
  readonly onRetry: (retry: StepRetry) => void;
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
  /** Those that have timed out or were cut off with the turn, until their functions end. */
  readonly abortedSteps: Set<AbortedStep> = new Set();
  readonly #parts: TurnParts;
  readonly #worker: TurnWorker;
  readonly #planner: Planner;
  readonly #pulse = new Pulse();
  readonly #alarm: Alarm;
  /** Why children could not be added. The turn ends with it, once its steps are saved. */
  #sendError: Error | undefined;

  constructor(parts: TurnParts, worker: TurnWorker) {
    const { replay, envelope, task, clock, report } = parts;
    const wake = (): void => this.#pulse.fire();
    const mayStartStep = (): boolean => !(this.hasAdvanced && worker.isStopping());
    this.#parts = parts;
    this.#worker = worker;
    this.#planner = new Planner({
      replay,
      envelope,
      task,
      clock,
      report,
      mayStartStep,
      renewalToAwait: worker.renewalToAwait,
      onStepEnd: () => {
        worker.onStepEnd();
        wake();
      },
      onAbort: (step) => this.#noteAborted(step),
    });
    this.#alarm = new Alarm(clock, wake);
    replay.host = this;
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

  log(text: string): Promise<void> {
    return this.#worker.log(text);
  }

  async #round(): Promise<TurnEnd | undefined> {
    const { replay, hold } = this.#parts;
    const planner = this.#planner;
    hold.check();
    if (replay.progress) void this.progress(unpackValue(replay.progress));
    replay.progress = undefined;
    if (this.#sendError) return this.#windDown(this.#sendError);
    if (replay.ending) return this.#finish(replay.ending);
    planner.plan();
    const error = this.#overflow();
    if (error) {
      replay.end({ state: 'failed', error });
      return undefined;
    }

    const { unsent, unsaved } = planner;
    const isBusy = planner.runningSteps > 0;
    if (unsent.length > 0) await this.#sendCalls();
    else if (unsaved.isUrgent || (isBusy && unsaved.entries.length > 0)) await this.#save();
    else if (isBusy || replay.pending.size === 0) await this.#wait();
    else if (planner.hasHeldBackSteps) return this.#save().then(() => ({ state: 'yielded' }));
    else return this.#suspend();
    return undefined;
  }

  /** If the journal would pass its limits, this drops what is planned, and gives the error. */
  #overflow(): Error | undefined {
    try {
      this.#planner.checkRoom();
      return undefined;
    } catch (error) {
      return toError(error);
    }
  }

  get #hasUnsaved(): boolean {
    return this.#planner.unsaved.entries.length > 0;
  }

  /** With nothing to save, it still reads what is new, and renews the hold. */
  async #save(): Promise<void> {
    const { entries, hasStepOutcome, retries } = this.#planner.takeUnsaved();
    await this.#parts.hold.append(entries);
    this.hasAdvanced ||= hasStepOutcome;
    for (const retry of retries) this.#worker.onRetry(retry);
  }

  async #sendCalls(): Promise<void> {
    const { replay, envelope, children, nextId } = this.#parts;
    const calls = this.#planner.unsent.splice(0);
    if (this.#hasUnsaved) await this.#save();
    const parent = { id: envelope.id, group: envelope.group, history: replay.history };
    const refusals = await children.send(parent, calls).catch(toError);
    if (!Array.isArray(refusals)) {
      this.#sendError = refusals;
      return;
    }
    const { unsaved } = this.#planner;
    for (const refusal of refusals) unsaved.entries.push(refusal);
    const ops = calls.map(({ key }) => key);
    unsaved.add({ type: 'sent', key: nextId(), ops }, refusals.length > 0);
  }

  async #windDown(error: Error): Promise<undefined> {
    const { hold, clock } = this.#parts;
    if (this.#hasUnsaved || hold.renewAt <= clock.monotonic()) {
      await this.#save();
      return undefined;
    }
    if (this.#planner.runningSteps === 0) throw error;
    this.#alarm.ringBy(hold.renewAt);
    await this.#pulse.next();
    return undefined;
  }

  /** Waits for a step, a timer, or code that awaits something else than its flow. */
  async #wait(): Promise<void> {
    const { replay, hold, task, clock } = this.#parts;
    const { runningSteps } = this.#planner;
    const now = clock.monotonic();
    const waitsForJournal = replay.pending.size > runningSteps;
    const readAt = Math.min(hold.renewAt, waitsForJournal ? hold.readAt + POLL : Infinity);
    if (readAt <= now) return this.#save();
    const timeoutAt = runningSteps === 0 ? hold.grownAt + task.timeout : Infinity;
    if (timeoutAt <= now) {
      replay.end({ state: 'failed', error: stuckError(task.timeout) });
      return;
    }
    const timerAt = now + (replay.timers.peek()?.rank ?? Infinity) - clock.now();
    this.#alarm.ringBy(Math.min(readAt, timeoutAt, timerAt));
    await this.#pulse.next();
  }

  async #suspend(): Promise<TurnEnd | undefined> {
    const { replay, hold, envelope, wakeups, clock } = this.#parts;
    const { note, wait, checkIn } = suspensionOf(replay, envelope, clock.now());
    const { delay, dueIn } = wakeups.plan(wait, envelope.meta.debounce === true);
    if (await hold.suspend(this.#planner.unsaved.entries, note, Math.min(dueIn, checkIn)))
      return hold.needsReplay ? { state: 'yielded' } : { state: 'suspended', delay, wait };
    await this.#save();
    return undefined;
  }

  async #finish(ending: CodeEnding): Promise<TurnEnd | undefined> {
    const { replay } = this.#parts;
    const { history } = replay;
    this.#abandonSteps();
    this.#planner.planLast();
    const hasCalls = this.#planner.unsent.length > 0;
    const error = this.#overflow();
    if (error && hasCalls && ending.state !== 'failed') {
      // Its detached children cannot be added, so it must not look as if it had succeeded.
      replay.ending = { state: 'failed', error };
      return undefined;
    }
    if (hasCalls && !error) await this.#sendCalls();
    if (this.#sendError) return undefined;
    if (this.#hasUnsaved) await this.#save();
    if (ending.state === 'continued') return this.#continueAsNew(ending.args);

    const summary = {
      run: history.run,
      hasOpenChildren: history.openCalls().some(({ call }) => !call.detached),
      hasProgress: replay.mayHaveProgress,
      reopens: ending.state === 'failed' ? replay.reopenable() : null,
    };
    return { summary, ...ending };
  }

  async #continueAsNew(args: Buffer): Promise<TurnEnd | undefined> {
    const { replay, hold, children, nextId } = this.#parts;
    await children.cancel(replay.history);
    const begin = encodeEntry({ type: 'begin', generation: nextId(), args });
    const signals = replay.signalsToCarryOver().map((signal) => encodeEntry(signal));
    if (await hold.replace([begin, ...signals])) return { state: 'yielded' };
    // A signal has come, which must be carried over too.
    await this.#save();
    return undefined;
  }

  /** A step that the code has left behind, such as the loser of a race, does not delay its result. */
  #noteAborted(step: AbortedStep): void {
    if (this.#parts.replay.ending) return;
    this.abortedSteps.add(step);
    void step.ended.then(() => this.abortedSteps.delete(step));
  }

  #abandonSteps(): void {
    if (this.#planner.runningSteps === 0) return;
    const { lostBy } = this.#parts.hold;
    this.#planner.abandonSteps(lostBy ?? new TaskqError('CANCELLED', 'The workflow has ended'));
  }
}

function stuckError(timeout: number): TaskqError {
  const message = `The workflow has awaited something other than its flow for ${timeout} ms. Do all I/O inside steps`;
  return new TaskqError('TIMEOUT', message);
}
