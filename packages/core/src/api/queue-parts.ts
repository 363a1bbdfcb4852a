import { Cancellations } from '../cancellation/cancellations.ts';
import { MarkedCancellations } from '../cancellation/marked-cancellations.ts';
import { Pause } from '../limits/pause.ts';
import { quote } from '../model/errors.ts';
import { MiddlewareStack } from '../model/middleware.ts';
import {
  resolveQueueOptions,
  type QueueConfig,
  type QueueOptions,
} from '../model/options/queue.ts';
import { Reporter } from '../model/reporter.ts';
import { Claims } from '../once/claims.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import { StartMarks } from '../presence/start-marks.ts';
import { FleetTotals } from '../presence/totals.ts';
import { Producer } from '../producer/producer.ts';
import { Sender } from '../producer/sender.ts';
import { replyScope } from '../results/inbox.ts';
import { Results } from '../results/results.ts';
import type { Caller } from '../store/caller.ts';
import type { CoordinatorScope, OptionalScope } from '../store/coordinator-scope.ts';
import type { MessageStore } from '../store/message-store.ts';
import { openStore } from '../store/open-store.ts';
import { getOrCreate } from '../util/collections.ts';
import type { FactoryParts } from './factory-parts.ts';

/** The parts of one queue, shared by its `Queue` and its consumers. Only this folder sees them all. */
export interface QueueParts {
  readonly config: QueueConfig;
  readonly middleware: MiddlewareStack;
  readonly reporter: Reporter;
  readonly report: (error: Error) => void;
  readonly store: MessageStore;
  readonly coordinator: OptionalScope;
  /** These two are undefined without a coordinator. */
  readonly claims: Claims | undefined;
  readonly startMarks: StartMarks | undefined;
  readonly results: Results;
  readonly cancellations: Cancellations;
  readonly pause: Pause;
  readonly totals: FleetTotals;
  readonly producer: Producer;
  readonly caller: Caller;
  readonly clock: MonotonicClock;
}

function buildQueueParts(factory: FactoryParts, config: QueueConfig): QueueParts {
  const { backend, caller, clock, logger, scopes, nextId, pendingAdds, lifecycle } = factory;
  const { name: queue, lease, tasks, addTimeout } = config;
  const middleware = new MiddlewareStack();
  const reporter = new Reporter(queue, logger, clock);
  const report = (error: Error): void => reporter.error(error);

  const store = openStore({ backend, caller, queue, lease, onRetry: report });
  const coordinator = scopes.forQueue(queue, report);
  requireCoordinatorForLimits(config, coordinator);
  const { scope } = coordinator;
  const claims = scope && new Claims({ scope, caller, nextId, report });
  const cancellations = new (store.remove ? Cancellations : MarkedCancellations)(
    coordinator,
    clock,
    report,
  );
  const scopeOfRequester = (address: string): CoordinatorScope =>
    scopes.named(replyScope(address), 'A reply');
  const sender = new Sender({ store, addTimeout, coordinator, claims, cancellations, clock });
  return {
    config,
    middleware,
    reporter,
    report,
    store,
    coordinator,
    claims,
    startMarks: scope && new StartMarks(scope),
    results: new Results({ coordinator, scopeOfRequester, clock, report }),
    cancellations,
    pause: new Pause(coordinator, clock, report),
    totals: new FleetTotals(coordinator, caller),
    producer: new Producer({
      queue,
      tasks,
      middleware,
      sender,
      pendingAdds,
      lifecycle,
      clock,
      nextId,
      report,
    }),
    caller,
    clock,
  };
}

function requireCoordinatorForLimits(
  { limits, tasks }: QueueConfig,
  coordinator: OptionalScope,
): void {
  if (limits?.concurrency) coordinator.require('"workerLimit"');
  if (limits?.rate) coordinator.require('"rateLimit"');
  for (const { name, limit } of tasks.values()) {
    if (limit) coordinator.require(`the "limit" of task ${quote(name)}`);
  }
}

/** The queues of a factory, by name. */
export class QueueDirectory {
  readonly registered: Map<string, QueueParts> = new Map();
  readonly #factory: FactoryParts;
  /** Those that were only inspected, or forwarded to. */
  readonly #unregistered = new Map<string, QueueParts>();

  constructor(factory: FactoryParts) {
    this.#factory = factory;
  }

  build(options: QueueOptions): QueueParts {
    const { backend, prefix } = this.#factory;
    return buildQueueParts(this.#factory, resolveQueueOptions(options, backend.limits, prefix));
  }

  /** The registered queue, or else one with the default options. */
  named(name: string): QueueParts {
    return (
      this.registered.get(name) ?? getOrCreate(this.#unregistered, name, () => this.build({ name }))
    );
  }
}
