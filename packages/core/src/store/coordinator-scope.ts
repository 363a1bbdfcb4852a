import { noCoordinator, quote, TaskqError } from '../model/errors.ts';
import type { Call } from '../ports/adapter.ts';
import type {
  Coordinator,
  Mark,
  RecordChange,
  SignalListener,
  SlotGrant,
  SlotRequest,
} from '../ports/coordinator.ts';
import { getOrCreate } from '../util/collections.ts';
import { Batcher } from './batcher.ts';
import type { Caller } from './caller.ts';

const LIMITS = { maxBatch: 500, maxBatchBytes: 4 * 1024 * 1024, maxCalls: 1 };

/** A question of a limit that takes longer is out of date, and is asked afresh. */
export const LIMIT_TIMEOUT = 2000;

/** One scope of a coordinator, with single operations that are batched, bounded and retried. */
export class CoordinatorScope {
  readonly coordinator: Coordinator;
  readonly name: string;
  readonly #caller: Caller;
  readonly #records: Batcher<RecordChange, Buffer | undefined>;
  readonly #marks: Batcher<Mark, void>;
  readonly #markReads: Batcher<string, string | undefined>;
  readonly #signals: Batcher<Buffer, void>;
  readonly #slots: Batcher<SlotRequest, SlotGrant>;

  constructor(
    coordinator: Coordinator,
    scope: string,
    caller: Caller,
    onRetry?: (error: TaskqError) => void,
  ) {
    this.coordinator = coordinator;
    this.name = scope;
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
    this.#markReads = new Batcher<string, string | undefined>({
      ...common,
      async send(names, call) {
        if (marks.get) return marks.get(scope, names, call);
        const all = await marks.list(scope, call);
        return names.map((name) => all.get(name));
      },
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

  /** Throws an error that names the feature if the coordinator lacks the ability. */
  ability<Name extends 'tallies' | 'archives'>(
    name: Name,
    feature: string,
  ): NonNullable<Coordinator[Name]> {
    const part = this.coordinator[name];
    if (part) return part;
    const message = `${feature} needs a coordinator that has "${name}", and ${this.coordinator.name} has none`;
    throw new TaskqError('UNSUPPORTED', message);
  }

  /** Gives what the record was before. */
  record(change: RecordChange, deadline?: number): Promise<Buffer | undefined> {
    return this.#records.submit(change, deadline);
  }

  mark(mark: Mark): Promise<void> {
    return this.#marks.submit(mark);
  }

  readMark(name: string, deadline?: number): Promise<string | undefined> {
    return this.#markReads.submit(name, deadline);
  }

  marks(): Promise<Map<string, string>> {
    return this.#caller.retrying((call: Call) => this.coordinator.marks.list(this.name, call));
  }

  publish(message: Buffer): Promise<void> {
    return this.#signals.submit(message);
  }

  listen(listener: SignalListener): () => void {
    return this.coordinator.signals.listen(this.name, listener);
  }

  /** How long an entry that a live process keeps refreshing has to last. */
  lifetime(ttl: number): number {
    return this.coordinator.volatile ? Infinity : ttl;
  }

  syncSlots(request: SlotRequest): Promise<SlotGrant> {
    return this.#slots.submit(request);
  }
}

/** A queue's scope, which is missing if the factory has no coordinator. */
export interface OptionalScope {
  readonly scope: CoordinatorScope | undefined;
  /** Throws an error that names the feature if there is no coordinator. */
  require(feature: string): CoordinatorScope;
}

/** Requesters come and go, so only so many of their scopes are kept at hand. */
const MOST_SCOPES = 1000;

/** Opens the scopes of a factory's coordinator, if it has one. */
export class CoordinatorScopes {
  readonly #coordinator: Coordinator | undefined;
  readonly #caller: Caller;
  readonly #backendName: string;
  readonly #named = new Map<string, CoordinatorScope>();

  constructor(coordinator: Coordinator | undefined, caller: Caller, backendName: string) {
    this.#coordinator = coordinator;
    this.#caller = caller;
    this.#backendName = backendName;
  }

  get exist(): boolean {
    return this.#coordinator !== undefined;
  }

  forQueue(queue: string, onRetry: (error: TaskqError) => void): OptionalScope {
    const coordinator = this.#coordinator;
    const scope = coordinator && new CoordinatorScope(coordinator, queue, this.#caller, onRetry);
    return {
      scope,
      require: (feature) => {
        if (scope) return scope;
        throw noCoordinator(`Queue ${quote(queue)}: ${feature}`, this.#backendName);
      },
    };
  }

  /** A scope that is not a queue's. Its name has a dot, which keeps it apart from those. */
  named(name: string, feature: string): CoordinatorScope {
    const coordinator = this.#coordinator;
    if (!coordinator) throw noCoordinator(feature, this.#backendName);
    if (this.#named.size >= MOST_SCOPES) this.#named.clear();
    return getOrCreate(
      this.#named,
      name,
      () => new CoordinatorScope(coordinator, name, this.#caller),
    );
  }
}
