import type { Call } from '../backend.ts';
import type {
  Coordinator,
  Mark,
  RecordChange,
  SignalListener,
  SlotGrant,
  SlotRequest,
} from '../coordinator.ts';
import { TaskqError } from '../errors.ts';
import { Batcher } from '../store/batcher.ts';
import type { Caller } from '../store/caller.ts';

const LIMITS = { maxBatch: 500, maxBatchBytes: 4 * 1024 * 1024, maxCalls: 1 };

/** A question of a limit that takes longer is out of date, and is asked afresh. */
export const LIMIT_TIMEOUT = 2000;

/** One scope of a coordinator, with single operations that are batched, bounded and retried. */
export class Fleet {
  readonly coordinator: Coordinator;
  readonly scope: string;
  readonly #caller: Caller;
  readonly #records: Batcher<RecordChange, Buffer | undefined>;
  readonly #marks: Batcher<Mark, void>;
  readonly #signals: Batcher<Buffer, void>;
  readonly #slots: Batcher<SlotRequest, SlotGrant>;

  constructor(
    coordinator: Coordinator,
    scope: string,
    caller: Caller,
    onRetry?: (error: TaskqError) => void,
  ) {
    this.coordinator = coordinator;
    this.scope = scope;
    this.#caller = caller;
    const { records, marks, signals, slots } = coordinator;
    const common = { caller, limits: LIMITS, timeout: caller.timeout, onRetry };
    const forAll = (items: unknown[]) => (): undefined[] => items.map(() => undefined);

    this.#records = new Batcher<RecordChange, Buffer | undefined>({
      ...common,
      bytesOf: ({ value }) => value?.length ?? 0,
      send: (changes, call) => records.exchange(scope, changes, call),
    });
    this.#marks = new Batcher<Mark, void>({
      ...common,
      send: (items, call) => marks.set(scope, items, call).then(forAll(items)),
    });
    this.#signals = new Batcher<Buffer, void>({
      ...common,
      bytesOf: (message) => message.length,
      send: (items, call) => signals.publish(scope, items, call).then(forAll(items)),
    });
    this.#slots = new Batcher<SlotRequest, SlotGrant>({
      ...common,
      timeout: LIMIT_TIMEOUT,
      send: (requests, call) => slots.sync(scope, requests, call),
    });
  }

  /** Gives what the record was before. */
  record(change: RecordChange, deadline?: number): Promise<Buffer | undefined> {
    return this.#records.submit(change, deadline);
  }

  mark(mark: Mark): Promise<void> {
    return this.#marks.submit(mark);
  }

  marks(): Promise<Map<string, string>> {
    return this.#caller.retrying((call: Call) => this.coordinator.marks.list(this.scope, call));
  }

  publish(message: Buffer): Promise<void> {
    return this.#signals.submit(message);
  }

  listen(listener: SignalListener): () => void {
    return this.coordinator.signals.listen(this.scope, listener);
  }

  syncSlots(request: SlotRequest): Promise<SlotGrant> {
    return this.#slots.submit(request);
  }
}

/** `what` is the feature that was asked for, with its queue. */
export function noCoordinator(what: string, backend: string): TaskqError {
  return new TaskqError(
    'UNSUPPORTED',
    `${what} needs a coordinator, and ${backend} has none. Pass "redis" to openFactory, "coordinator" to new Factory, or --redis to the command`,
  );
}
