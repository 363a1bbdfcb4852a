import {
  BackendError,
  isError,
  isRetryable,
  toTaskqError,
  type TaskqError,
} from '../model/errors.ts';
import type { Call } from '../ports/adapter.ts';
import type { PerItem } from '../ports/backend.ts';
import { Alarm } from '../util/alarm.ts';
import type { Sink } from '../util/async.ts';
import { Deque } from '../util/deque.ts';
import { oncePerTick } from '../util/ticks.ts';
import { retryPause, type Caller } from './caller.ts';

export interface BatcherOptions<Item, Result> {
  readonly caller: Caller;
  readonly limits: { maxBatch: number; maxBatchBytes: number; maxCalls: number };
  /** How long each item may take, retries included. */
  readonly timeout: number;
  /** How long an item may wait for its batch to fill. */
  readonly linger?: number;
  /** So many items leave without waiting for their tick to end, if the server has nothing to do. */
  readonly headStart?: number | undefined;
  readonly bytesOf?: (item: Item) => number;
  /** No further call starts while such an item is under way, since it could overtake the item's retry. */
  readonly keepsItsPlace?: (item: Item) => boolean;
  readonly send: (items: Item[], call: Call) => PerItem<Result>;
  /** Told of an item whose last try may have been applied, before it is sent again. */
  readonly onDoubt?: (item: Item) => void;
  /** Told of an item that has its result. */
  readonly onDone?: ((item: Item) => void) | undefined;
  /** Has the last word on a result. */
  readonly interpret?: (item: Item, result: Result) => Result;
  /** Told of a failure that is about to be retried. */
  readonly onRetry?: ((error: TaskqError) => void) | undefined;
  /** With false, an item fails with its first error. */
  readonly retries?: boolean;
}

/** With less time left, a blocked item is not sent again, since its answer could come too late. */
const SHORTEST_TRY = 100;

/** A class, since one is made for each message. `docs/architecture.md` says why under Decisions. */
class Entry<Item, Result> {
  readonly item: Item;
  readonly deadline: number;
  readonly sink: Sink<Result>;
  lastError: TaskqError | undefined = undefined;
  mayBeApplied = false;

  constructor(item: Item, deadline: number, sink: Sink<Result>) {
    this.item = item;
    this.deadline = deadline;
    this.sink = sink;
  }
}

/**
 * Turns single operations into batched calls. What is submitted in one tick leaves as one call,
 * and what is submitted while all calls are busy joins the next. Each item settles by its deadline.
 */
export class Batcher<Item, Result> {
  readonly #options: BatcherOptions<Item, Result>;
  readonly #waiting = new Deque<Entry<Item, Result>>();
  readonly #flushSoon = oncePerTick(() => this.#flush());
  readonly #lingering: Alarm;
  /** Retries the items that are blocked, so that the others need not pause for them. */
  #forBlocked: Batcher<Item, Result> | undefined;
  #calls = 0;
  #failures = 0;
  #pausing = false;
  /** True while a call has an item that keeps its place. */
  #holding = false;
  #hurried = false;

  constructor(options: BatcherOptions<Item, Result>) {
    this.#options = options;
    this.#lingering = new Alarm(options.caller.clock, () => this.hurry());
  }

  submit(item: Item, deadline?: number): Promise<Result> {
    return new Promise((resolve, reject) => this.enqueue(item, { resolve, reject }, deadline));
  }

  enqueue(item: Item, sink: Sink<Result>, deadline?: number): void {
    const { caller, timeout, headStart } = this.#options;
    deadline ??= caller.clock.monotonic() + timeout;
    this.#waiting.push(new Entry(item, deadline, sink));
    if (this.#waiting.length === headStart && this.#calls === 0) this.#flush();
    else this.#flushSoon();
  }

  /** Ends the linger of what is waiting now. */
  hurry(): void {
    this.#hurried = true;
    this.#flushSoon();
  }

  /** Sends all that is waiting, without waiting for the answers to earlier calls. */
  sendAll(): void {
    this.#hurried = true;
    this.#flush(Infinity);
  }

  #flush(maxCalls: number = this.#options.limits.maxCalls): void {
    const { limits, linger = 0 } = this.#options;
    while (this.#waiting.length > 0 && this.#calls < maxCalls && !this.#pausing && !this.#holding) {
      if (linger > 0 && !this.#hurried && this.#waiting.length < limits.maxBatch) {
        this.#lingering.ringWithin(linger);
        return;
      }
      this.#lingering.cancel();
      const batch = this.#takeBatch();
      if (batch.length > 0) void this.#send(batch);
    }
    if (this.#waiting.length === 0) this.#hurried = false;
  }

  #takeBatch(): Entry<Item, Result>[] {
    const { limits, bytesOf, caller } = this.#options;
    const now = caller.clock.monotonic();
    const batch: Entry<Item, Result>[] = [];
    let bytes = 0;
    for (let next; batch.length < limits.maxBatch && (next = this.#waiting.at(0));) {
      const expired = next.deadline <= now + (isBlocked(next.lastError) ? SHORTEST_TRY : 0);
      bytes += expired ? 0 : (bytesOf?.(next.item) ?? 0);
      if (bytes > limits.maxBatchBytes && batch.length > 0) break;
      this.#waiting.shift();
      if (expired) fail(next, next.lastError ?? overdue());
      else batch.push(next);
    }
    return batch;
  }

  async #send(batch: Entry<Item, Result>[]): Promise<void> {
    const { caller, send, keepsItsPlace, onDone, interpret, retries = true } = this.#options;
    const deadline = batch.reduce(
      (earliest, entry) => Math.min(earliest, entry.deadline),
      Infinity,
    );
    const items = batch.map((entry) => entry.item);

    const holds = keepsItsPlace !== undefined && items.some(keepsItsPlace);
    if (holds) this.#holding = true;
    this.#calls++;
    const results = await caller
      .once(deadline - caller.clock.monotonic(), (call) => send(items, call))
      .catch((error: unknown) => items.map(() => error as Error));
    this.#calls--;
    if (holds) this.#holding = false;

    const again: Entry<Item, Result>[] = [];
    batch.forEach((entry, index) => {
      const result =
        index < results.length
          ? (results[index] as Result | Error)
          : new BackendError('The backend left an item unanswered');
      if (typeof result !== 'object' || !isError(result)) {
        onDone?.(entry.item);
        return entry.sink.resolve(interpret ? interpret(entry.item, result) : result);
      }
      const error = (entry.lastError = toTaskqError(result));
      if (error instanceof BackendError && error.applied === 'unknown') {
        entry.mayBeApplied = true;
        this.#options.onDoubt?.(entry.item);
      }
      if (!retries || !isRetryable(error)) fail(entry, error);
      else if (isBlocked(error) && this.#forBlocked !== this) this.#setAside(entry);
      else again.push(entry);
    });

    if (again.length < batch.length) this.#failures = 0;
    if (again.length > 0) await this.#retry(again, deadline);
    this.#flush();
  }

  #setAside(entry: Entry<Item, Result>): void {
    const limits = { ...this.#options.limits, maxCalls: 1 };
    const other = (this.#forBlocked ??= new Batcher({
      ...this.#options,
      limits,
      onRetry: undefined,
    }));
    // That one keeps what stays blocked.
    other.#forBlocked = other;
    other.#waiting.push(entry);
    other.#flushSoon();
  }

  /** Puts the entries back in front and holds everything for a moment, which keeps the order. */
  async #retry(entries: Entry<Item, Result>[], deadline: number): Promise<void> {
    const { caller, onRetry } = this.#options;
    if (entries[0]?.lastError) onRetry?.(entries[0].lastError);
    // Entries of a parallel call that failed just before are older, and stay ahead.
    const ahead: Entry<Item, Result>[] = [];
    for (let next; (next = this.#waiting.at(0))?.lastError; this.#waiting.shift()) ahead.push(next);
    const inOrder = [...ahead, ...entries].sort((a, b) => a.deadline - b.deadline);
    for (const entry of inOrder.reverse()) this.#waiting.unshift(entry);
    if (this.#pausing) return;
    this.#pausing = true;
    await caller.pause(Math.min(retryPause(++this.#failures), deadline - caller.clock.monotonic()));
    this.#pausing = false;
  }
}

function isBlocked(error: TaskqError | undefined): boolean {
  return error instanceof BackendError && error.blocked;
}

/** The last try may have changed nothing where an earlier one did. */
function fail<Item, Result>(entry: Entry<Item, Result>, error: TaskqError): void {
  const certain = !(error instanceof BackendError && error.applied === 'unknown');
  entry.sink.reject(
    entry.mayBeApplied && certain
      ? new BackendError(error.message, { cause: error, retryable: isRetryable(error) })
      : error,
  );
}

function overdue(): BackendError {
  return new BackendError('The time ran out while earlier calls were waiting for the server', {
    applied: 'no',
  });
}
