import { FleetLimits } from '../limits/fleet-limits.ts';
import { Pause } from '../limits/pause.ts';
import { BackendError, quote } from '../model/errors.ts';
import { MiddlewareStack } from '../model/middleware.ts';
import {
  resolveQueueOptions,
  type QueueConfig,
  type QueueOptions,
} from '../model/options/queue.ts';
import { Reporter } from '../model/reporter.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import { StartMarks } from '../presence/start-marks.ts';
import { FleetTotals } from '../presence/totals.ts';
import { Producer } from '../producer/producer.ts';
import { Sender } from '../producer/sender.ts';
import type { Caller } from '../store/caller.ts';
import type { OptionalScope } from '../store/coordinator-scope.ts';
import { checkLayoutOptions } from '../store/layout-options.ts';
import { Layout } from '../store/layout.ts';
import type { MessageStore } from '../store/message-store.ts';
import { openStore } from '../store/open-store.ts';
import { TransactionAdds } from '../store/transaction-adds.ts';
import { getOrCreate } from '../util/collections.ts';
import type { Endings } from '../workflows/endings.ts';
import type { OptionalWorkflows } from '../workflows/workflows.ts';
import { buildAddParts, type AddParts } from './add-parts.ts';
import type { FactoryParts } from './factory-parts.ts';
import { buildHistoryParts, type HistoryParts } from './history-parts.ts';
import { buildWorkflows } from './workflow-parts.ts';

/** The parts of one queue, shared by its `Queue` and its consumers. Only this folder sees them all. */
export interface QueueParts extends AddParts, HistoryParts {
  readonly config: QueueConfig;
  readonly middleware: MiddlewareStack;
  readonly reporter: Reporter;
  readonly report: (error: Error) => void;
  readonly store: MessageStore;
  readonly layout: Layout;
  readonly coordinator: OptionalScope;
  /** Undefined without a coordinator. */
  readonly startMarks: StartMarks | undefined;
  readonly pause: Pause;
  readonly fleetLimits: FleetLimits;
  readonly totals: FleetTotals;
  readonly producer: Producer;
  readonly workflows: OptionalWorkflows;
  readonly endings: Endings | undefined;
  /** Set for the messages of one Lambda invocation, after which nothing may be left running. */
  readonly isInvocation?: true;
  /** How long a schema may take at most, where the process has less time than a task's timeout. */
  readonly sortTimeout?: number;
  readonly caller: Caller;
  readonly clock: MonotonicClock;
}

function buildQueueParts(
  factory: FactoryParts,
  config: QueueConfig,
  directory: Pick<QueueDirectory, 'registered' | 'named'>,
): QueueParts {
  const { registered } = directory;
  const { backend, caller, clock, logger, scopes, prefix, nextId, pendingAdds, lifecycle } =
    factory;
  const { name: queue, lease, tasks, addTimeout } = config;
  const middleware = new MiddlewareStack();
  const reporter = new Reporter(queue, logger, clock);
  const report = (error: Error): void => {
    // A close cuts off the background calls that are under way, which is no fault of the backend.
    if (!(caller.closed && error instanceof BackendError)) reporter.error(error);
  };

  const coordinator = scopes.forQueue(queue, report);
  requireCoordinatorForLimits(config, coordinator);
  const others = [...registered.values()].map((other) => other.config);
  checkLayoutOptions(config, { backend, coordinator, prefix, others });
  const isRegistered = (name: string): boolean => registered.has(name);
  const layout = new Layout({ backend, caller, config, prefix, isRegistered });
  const store = openStore({
    backend,
    caller,
    queue,
    config,
    layout,
    coordinator,
    lease,
    nextId,
    onRetry: report,
  });
  const shared = { store, layout, coordinator, caller, clock, nextId, report };
  const adds = buildAddParts({ ...shared, scopes, endings: () => endings });
  const history = buildHistoryParts({ ...shared, config });
  const queueNamed = (name: string): QueueParts => directory.named(name);
  const workflows = buildWorkflows(factory, { ...shared, ...adds, config, queueNamed });
  const endings: Endings | undefined = workflows.available?.endings;
  for (const { name, isWorkflow } of tasks.values())
    if (isWorkflow) workflows.require(`workflow ${quote(name)}`);
  const transactionAdds = new TransactionAdds(backend, caller, config.name);
  const sender = new Sender({
    ...shared,
    ...adds,
    transactionAdds,
    workflows,
    addTimeout,
    ownsJournals: factory.coordinator === backend.coordinator,
  });
  const { scope } = coordinator;
  return {
    ...adds,
    ...history,
    config,
    middleware,
    reporter,
    report,
    store,
    layout,
    coordinator,
    workflows,
    endings,
    startMarks: scope && new StartMarks(scope),
    pause: new Pause(coordinator, clock, report),
    fleetLimits: new FleetLimits(coordinator, clock, report),
    totals: new FleetTotals(coordinator, caller),
    producer: new Producer({
      queue,
      tasks,
      middleware,
      sender,
      layout,
      addTimeout,
      pendingAdds,
      lifecycle,
      clock,
      nextId,
      report,
      warn: (message) => reporter.warn(message),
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

  get all(): QueueParts[] {
    return [...this.registered.values(), ...this.#unregistered.values()];
  }

  build(options: QueueOptions): QueueParts {
    const { backend, prefix } = this.#factory;
    const config = resolveQueueOptions(options, backend.limits, prefix);
    return buildQueueParts(this.#factory, config, this);
  }

  /** The registered queue, or else one with the default options. */
  named(name: string): QueueParts {
    return (
      this.registered.get(name) ?? getOrCreate(this.#unregistered, name, () => this.build({ name }))
    );
  }
}
