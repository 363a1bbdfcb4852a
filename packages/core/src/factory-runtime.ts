import type { Backend } from './backend.ts';
import type { Clock } from './clock.ts';
import { Isolation } from './consumer/isolation.ts';
import type { PoolConsumer } from './consumer/pool-consumer.ts';
import type { Coordinator } from './coordinator.ts';
import type { FactoryConfig } from './factory-options.ts';
import { Fleet, noCoordinator } from './fleet/fleet.ts';
import type { Logger } from './logger.ts';
import { Backlog } from './producer/backlog.ts';
import { resolveQueueOptions, type QueueOptions } from './queue-options.ts';
import { Inbox } from './replies/inbox.ts';
import { replyScope } from './replies/outcome.ts';
import { QueueRuntime } from './runtime.ts';
import type { Schedule } from './schedule/options.ts';
import { Caller, closedError } from './store/caller.ts';
import { getOrCreate } from './util/collections.ts';
import { idSequence, randomId } from './util/ids.ts';

// Scopes at the coordinator. The dot keeps them apart from queues.
export const WORKERS = 'list.workers';
export const SCHEDULES = 'list.schedules';

/** Requesters come and go, so only so many of their scopes are kept at hand. */
const MOST_SCOPES = 1000;

/** What all queues of one factory share. */
export class FactoryRuntime {
  readonly backend: Backend;
  readonly coordinator: Coordinator | undefined;
  readonly prefix: string | undefined;
  readonly clock: Clock;
  readonly logger: Logger;
  readonly caller: Caller;
  readonly backlog: Backlog;
  readonly isolation: Isolation = new Isolation();
  readonly nextId: () => string = idSequence();
  /** The registered queues, by name. */
  readonly queues: Map<string, QueueRuntime> = new Map();
  /** Those of the queues, and those from `createConsumer`. */
  readonly consumers: PoolConsumer[] = [];
  readonly schedules: Map<string, Schedule> = new Map();
  /** True from the moment that `close` is called. */
  closing = false;
  /** True until the consumers have stopped in a close, since their last handlers may still add. */
  acceptsAdds = true;

  readonly #unregistered = new Map<string, QueueRuntime>();
  readonly #scopes = new Map<string, Fleet>();
  #inbox: Inbox | undefined;

  constructor({
    backend,
    coordinator,
    clock,
    logger,
    prefix,
    maxPendingBytes,
    callTimeout,
  }: FactoryConfig) {
    this.backend = backend.open({ clock, logger, prefix });
    this.coordinator = coordinator?.open({ clock, logger, prefix }) ?? this.backend.coordinator;
    this.clock = clock;
    this.logger = logger;
    this.caller = new Caller(clock, callTimeout);
    this.backlog = new Backlog(maxPendingBytes);
    this.prefix = prefix;
  }

  get inbox(): Inbox {
    if (!this.acceptsAdds) throw closedError();
    if (this.#inbox) return this.#inbox;
    const address = randomId();
    return (this.#inbox = new Inbox(address, this.fleetFor(replyScope(address), 'request')));
  }

  createQueue(options: QueueOptions): QueueRuntime {
    return new QueueRuntime(this, resolveQueueOptions(options, this.backend.limits, this.prefix));
  }

  /** The registered queue, or else one with the default options. */
  queueNamed(name: string): QueueRuntime {
    return (
      this.queues.get(name) ??
      getOrCreate(this.#unregistered, name, () => this.createQueue({ name }))
    );
  }

  /** A scope that is not a queue's. `what` names the feature, should there be no coordinator. */
  fleetFor(scope: string, what: string): Fleet {
    const { coordinator, caller } = this;
    if (!coordinator) throw noCoordinator(what, this.backend.name);
    if (this.#scopes.size >= MOST_SCOPES) this.#scopes.clear();
    return getOrCreate(this.#scopes, scope, () => new Fleet(coordinator, scope, caller));
  }

  /** Ends all calls and timers, and closes the adapters. */
  disconnect(): Promise<unknown> {
    this.#inbox?.close();
    this.caller.close();
    for (const { totals } of this.queues.values()) totals?.close();
    const own = this.coordinator === this.backend.coordinator;
    return Promise.all([this.backend.close(), own ? undefined : this.coordinator?.close()]);
  }
}
