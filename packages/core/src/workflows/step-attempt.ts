import { digest } from '../codec/digest.ts';
import type { Envelope } from '../codec/envelope.ts';
import { messageOf, quote, TaskqError, toError } from '../model/errors.ts';
import { markPermanent, verdictOf } from '../model/handler-errors.ts';
import { planRetry, withOwnBackoff } from '../model/retry-policy.ts';
import { toStoredError } from '../model/stored-error.ts';
import type { TaskDefinition } from '../model/task.ts';
import type { MonotonicClock, Timer } from '../ports/clock.ts';
import { inEmptyContext } from '../util/empty-context.ts';
import { LazySignal } from '../util/lazy-signal.ts';
import { packForJournal, type ResultEntry, type RetryEntry } from './entries.ts';
import { currentStep } from './flow.ts';
import type { Operation, StepRequest } from './operation.ts';
import type { Replay } from './replay.ts';

export interface StepParts {
  readonly replay: Replay;
  readonly envelope: Envelope;
  readonly task: TaskDefinition;
  readonly clock: MonotonicClock;
  readonly report: (error: Error) => void;
  /** A renewal of the message's lease that a step must wait for. It never rejects. */
  readonly renewalToAwait: () => Promise<void> | undefined;
  /** Gets the entry to save, and with a retry also the error. It is not called after `abandon`. */
  readonly onEnd: (entry: ResultEntry | RetryEntry, error?: Error) => void;
  readonly onAbort: (step: AbortedStep) => void;
}

/** A step whose signal has been aborted, and whose function may still be cleaning up. */
export interface AbortedStep {
  readonly abortedAt: number;
  /** It never rejects. */
  readonly ended: Promise<void>;
}

/** One run of a step's function, with its timeout, and the decision on what follows a failure. */
export class StepAttempt {
  readonly #parts: StepParts;
  readonly #operation: Operation<StepRequest>;
  readonly #earlier: RetryEntry | undefined;
  readonly #startedAt: number;
  readonly #signal = new LazySignal();
  #timer: Timer | undefined;
  #isOver = false;
  #ended: Promise<void> | undefined;

  constructor(parts: StepParts, operation: Operation<StepRequest>) {
    this.#parts = parts;
    this.#operation = operation;
    this.#earlier = parts.replay.history.operations.get(operation.key)?.retry;
    this.#startedAt = this.#earlier?.startedAt ?? parts.clock.now();
  }

  get #attempt(): number {
    return (this.#earlier?.attempts ?? 0) + 1;
  }

  start(): void {
    if (this.#isOver) return;
    const renewal = this.#parts.renewalToAwait();
    if (renewal) void renewal.then(() => this.start());
    else this.#run();
  }

  #run(): void {
    const { replay, envelope, task, clock } = this.#parts;
    const { key, request } = this.#operation;
    const { name, work, options } = request;
    const timeout = options.timeout ?? envelope.meta.timeout ?? task.timeout;
    // A message says 0 for no timeout.
    if (timeout > 0 && timeout < Infinity)
      this.#timer = clock.setTimer(timeout, () => this.#timeOut(timeout));
    const signal = this.#signal;
    const context = {
      attempt: this.#attempt,
      log: (text: string) => (this.#isOver ? Promise.resolve() : replay.host.log(text)),
      get signal() {
        return signal.signal;
      },
      get key() {
        return digest([envelope.meta.run ?? '', replay.history.begin?.generation ?? '', key]);
      },
    };
    this.#ended = new Promise((resolve) =>
      resolve(currentStep.run({ replay, name }, work, context)),
    ).then(
      (result) => this.#succeed(result),
      (thrown: unknown) => this.#fail(toError(thrown)),
    );
  }

  /** Aborts the signal, and ignores whatever the function does from here on. */
  abandon(reason: Error): void {
    if (this.#end()) this.#abort(reason);
  }

  #abort(reason: Error): void {
    const { clock, onAbort } = this.#parts;
    if (this.#ended) onAbort({ abortedAt: clock.monotonic(), ended: this.#ended });
    inEmptyContext(() => this.#signal.abort(reason));
  }

  #timeOut(timeout: number): void {
    const message = `The step ${quote(this.#operation.request.name)} took longer than its ${timeout} ms timeout`;
    const error = new TaskqError('TIMEOUT', message);
    this.#fail(error);
    this.#abort(error);
  }

  #succeed(result: unknown): void {
    if (this.#isOver) return;
    let value;
    try {
      value = result === undefined ? undefined : packForJournal(result, 'result');
    } catch (cause) {
      // Another attempt would repeat the work, to the same end.
      const message = `The result of step ${quote(this.#operation.request.name)} cannot be saved: ${messageOf(cause)}`;
      const code = cause instanceof TaskqError ? cause.code : 'INVALID_ARGS';
      return this.#fail(markPermanent(new TaskqError(code, message)));
    }
    this.#end();
    this.#parts.onEnd({ type: 'result', ...this.#times(), value });
  }

  #fail(error: Error): void {
    if (!this.#end()) return;
    const { envelope, task, report, onEnd } = this.#parts;
    const { options } = this.#operation.request;
    const { retryLimit = task.retryLimit, deadline = Infinity } = envelope.meta;
    const times = this.#times();
    const policy = withOwnBackoff(withOwnBackoff(task, envelope.meta), options);
    const attempt = this.#attempt;
    const retry = planRetry(
      {
        task: options.backoff ? { ...policy, backoff: options.backoff } : policy,
        error,
        verdict: verdictOf(error),
        attempt,
        retryLimit: options.retryLimit ?? retryLimit,
        timeLeft: deadline - times.at,
        isFreeProbe: false,
      },
      report,
    );
    const stored = toStoredError(error);
    if (!retry) return onEnd({ type: 'result', ...times, error: stored });
    const runs = (this.#earlier?.runs ?? 0) + 1;
    const attempts = retry.countAttempt ? attempt : attempt - 1;
    const until = times.at + retry.delay;
    onEnd({ type: 'retry', ...times, until, runs, attempts, error: stored }, error);
  }

  #times(): { op: string; startedAt: number; at: number } {
    return { op: this.#operation.key, startedAt: this.#startedAt, at: this.#parts.clock.now() };
  }

  /** Says whether it was still going. */
  #end(): boolean {
    this.#timer?.cancel();
    const wasGoing = !this.#isOver;
    this.#isOver = true;
    return wasGoing;
  }
}
