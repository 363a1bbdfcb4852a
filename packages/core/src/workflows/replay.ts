import { unpackValue } from '../codec/args.ts';
import { quote, TaskqError, toError } from '../model/errors.ts';
import { RemoteError } from '../model/remote-error.ts';
import { noop } from '../util/async.ts';
import { RankedHeap } from '../util/ranked-heap.ts';
import { operationKey, type Entry, type ResultEntry } from './entries.ts';
import type { History, SavedOperation } from './history.ts';
import { Operation, type CallRequest, type OperationTimer, type Request } from './operation.ts';
import { SignalMatcher } from './signal-matcher.ts';

const CARRIED_KEYS = 100;

export type CodeEnding =
  | { readonly state: 'done'; readonly result: unknown }
  | { readonly state: 'failed'; readonly error: Error }
  | { readonly state: 'continued'; readonly args: Buffer };

/** Whoever has the replay at the moment: a turn, or the cache. */
export interface ReplayHost {
  /** The code has asked for something, or has ended. */
  changed(): void;
  progress(value: unknown): Promise<void>;
  log(text: string): Promise<void>;
}

export const NO_HOST: ReplayHost = {
  changed: noop,
  progress: () => Promise.resolve(),
  log: () => Promise.resolve(),
};

/**
 * One execution of a workflow's code against its history. It does no I/O and reads no clock.
 *
 * An operation is settled only from the history, also the first time. Of those that have an outcome,
 * the one that stands first in the journal is delivered, and the code then runs until it waits again.
 * So a replay sees what the first run saw, in the same order. An entry that the code no longer asks for
 * holds nothing up.
 */
export class Replay {
  readonly history: History;
  /** The operations that have not been delivered, oldest first. */
  readonly pending: Map<string, Operation> = new Map();
  readonly timers: RankedHeap<OperationTimer> = new RankedHeap();
  host: ReplayHost = NO_HOST;
  ending: CodeEnding | undefined = undefined;
  /** The last progress given outside a step, until it is published. Packed, since the code may change it. */
  progress: Buffer | undefined = undefined;
  hasProgress = false;
  /** The runs of steps that have ended in this execution. */
  stepRuns = 0;

  readonly #counts = new Map<string, number>();
  readonly #ready = new RankedHeap<Operation>();
  readonly #matcher: SignalMatcher;
  readonly #readSignals = new Set<Entry>();
  /** Those that have been asked for, or have had a retry saved, since `takeNew`. */
  #new: Operation[] = [];
  #seen: number;
  #asked = 0;
  /** The failures that have been delivered since the code last asked for something. */
  #lastFailures: Operation[] = [];
  /** The `order` of the latest operation that was the first to be asked for after a failure. */
  #wentOnAt: number | undefined;

  constructor(history: History) {
    this.history = history;
    this.#seen = history.size;
    this.#matcher = new SignalMatcher(history, (op, { index, entry }) =>
      this.#complete(op, index, () => {
        this.#readSignals.add(entry);
        return entry.value && unpackValue(entry.value);
      }),
    );
  }

  /** Whether the code has done something since the last `takeNew`. */
  get hasNews(): boolean {
    return this.#new.length > 0 || this.ending !== undefined;
  }

  /** An earlier generation may have given progress too, and so may a step that has run elsewhere. */
  get mayHaveProgress(): boolean {
    const { begin, stepRuns } = this.history;
    return this.hasProgress || begin !== undefined || stepRuns > this.stepRuns;
  }

  start(code: () => unknown): void {
    new Promise((resolve) => resolve(code())).then(
      (result) => this.end({ state: 'done', result }),
      (thrown: unknown) => this.end({ state: 'failed', error: toError(thrown) }),
    );
  }

  /** The first ending counts. The code cannot catch one that comes from outside. */
  end(ending: CodeEnding): void {
    this.ending ??= ending;
    this.host.changed();
  }

  ask(request: Request): Promise<unknown> {
    const { kind, name } = request;
    const count = this.#counts.get(`${kind}:${name}`) ?? 0;
    this.#counts.set(`${kind}:${name}`, count + 1);
    const operation = new Operation(operationKey(kind, name, count), request, this.#asked);
    // The loser of a race may fail when nobody awaits it any more.
    operation.promise.catch(noop);
    if (this.ending) return operation.promise;

    if (this.#lastFailures.length > 0) [this.#wentOnAt, this.#lastFailures] = [this.#asked, []];
    this.#asked++;
    this.pending.set(operation.key, operation);
    this.#new.push(operation);
    if (kind === 'signal') this.#matcher.addWait(name, operation.key);
    else this.#update(operation);
    this.host.changed();
    return operation.promise;
  }

  /** Settles one operation, and says whether there was one. Let the code run before the next. */
  deliverNext(): boolean {
    this.#noteNewEntries();
    const operation = this.#ready.peek();
    if (!operation || this.ending) return false;
    this.#ready.delete(operation);
    this.pending.delete(operation.key);
    try {
      operation.resolve(operation.outcome?.());
    } catch (error) {
      if (isDamage(error)) {
        this.end({ state: 'failed', error });
        return false;
      }
      this.#lastFailures.push(operation);
      operation.reject(toError(error));
    }
    return true;
  }

  takeNew(): Operation[] {
    const operations = this.#new;
    this.#new = [];
    return operations;
  }

  setTimer(operation: Operation, date: number): void {
    this.timers.set((operation.timer ??= { operation, rank: 0, position: -1 }), date);
  }

  /** For `continueAsNew`: the keys of the signals last read, and then the unread ones in their order. */
  signalsToCarryOver(): Entry[] {
    const read: Entry[] = [];
    const unread: Entry[] = [];
    for (const entry of this.history.entries) {
      if (entry.type === 'signal' && !this.#readSignals.has(entry)) unread.push(entry);
      else if (entry.type === 'signal' || entry.type === 'read')
        read.push({ type: 'read', key: entry.key });
    }
    return [...read.slice(-CARRIED_KEYS), ...unread];
  }

  /**
   * The failed operations that could be tried again as if they had not failed. It is `null` if the code
   * has gone on after a failure, as it does to compensate, unless what it went on with has failed itself.
   */
  reopenable(): string[] | null {
    const isSinceGoingOn = ({ order }: Operation): boolean => order >= (this.#wentOnAt ?? 0);
    const failures = this.#lastFailures;
    if (this.#wentOnAt !== undefined && (failures.length === 0 || !failures.every(isSinceGoingOn)))
      return null;
    const undelivered = [...this.pending.values()].filter(
      (each) => isSinceGoingOn(each) && this.history.operations.get(each.key)?.firstFailure,
    );
    return [...failures, ...undelivered].map(({ key }) => key);
  }

  #noteNewEntries(): void {
    const { entries } = this.history;
    while (this.#seen < entries.length) {
      const entry = entries[this.#seen++] as Entry;
      if (entry.type === 'signal') this.#matcher.update(entry.name);
      const operation = 'op' in entry ? this.pending.get(entry.op) : undefined;
      if (!operation) continue;
      const { kind, name } = operation.request;
      if (entry.type === 'retry') this.#new.push(operation);
      else if (kind === 'signal') this.#matcher.update(name, operation.key);
      else this.#update(operation);
    }
  }

  #update({ key, request, outcome }: Operation): void {
    const saved = this.history.operations.get(key);
    if (!saved || outcome) return;
    if (request.kind === 'call') return this.#updateCall(key, request, saved);
    const result = saved.lastResult;
    if (result) this.#complete(key, result.index, () => valueOf(result.entry));
  }

  #updateCall(key: string, { name, call }: CallRequest, saved: SavedOperation): void {
    const { digest, count, settled = false, isList } = call;
    if ((saved.start?.call?.digest ?? digest) !== digest) {
      const message = `The call ${quote(name)} was saved with another task or other args than the workflow gives now. Give an inserted call its own "name", and compute args from the results of steps only`;
      return this.end({ state: 'failed', error: new TaskqError('INVALID_STATE', message) });
    }
    const last = saved.completion(count, settled);
    if (!last) return;
    this.#complete(key, last.index, () => {
      if (!isList || (last.entry.error && !settled)) return valueOf(last.entry);
      const results = saved.results.map((result) => result?.entry as ResultEntry);
      return results.map(settled ? settledResultOf : valueOf);
    });
  }

  #complete(op: string, index: number, outcome: () => unknown): void {
    const operation = this.pending.get(op);
    if (!operation) return;
    operation.outcome = outcome;
    if (operation.timer) this.timers.delete(operation.timer);
    this.#ready.set(operation, index);
  }
}

/** A saved value cannot be unpacked. The code must not take that for a failure of the operation. */
function isDamage(error: unknown): error is TaskqError {
  return error instanceof TaskqError && error.code === 'UNDECODABLE';
}

function valueOf({ value, error, cancelled }: ResultEntry): unknown {
  if (error) throw cancelled ? new TaskqError('CANCELLED', error.message) : new RemoteError(error);
  return value && unpackValue(value);
}

function settledResultOf(entry: ResultEntry): PromiseSettledResult<unknown> {
  try {
    return { status: 'fulfilled', value: valueOf(entry) };
  } catch (reason) {
    if (isDamage(reason)) throw reason;
    return { status: 'rejected', reason };
  }
}
