import type { Backend } from './backend.ts';
import { DeadByIdShelf } from './dead/by-id.ts';
import type { DeadShelf } from './dead/shelf.ts';
import { SiblingShelf } from './dead/sibling.ts';
import { quote, type TaskqError } from './errors.ts';
import type { FactoryRuntime } from './factory-runtime.ts';
import { Fleet, noCoordinator } from './fleet/fleet.ts';
import { TotalsWriter } from './fleet/totals.ts';
import { Watch } from './fleet/watch.ts';
import { MiddlewareStack } from './middleware.ts';
import { Claims } from './once/claims.ts';
import { Producer } from './producer/producer.ts';
import type { QueueConfig } from './queue-options.ts';
import { Reporter } from './reporter.ts';
import { Store } from './store/store.ts';

/** The parts of a queue that need a coordinator. */
export interface SharedParts {
  readonly fleet: Fleet;
  readonly watch: Watch;
  readonly claims: Claims;
  readonly totals: TotalsWriter;
}

/** The working parts of one queue, shared by its `Queue` and its consumers. */
export class QueueRuntime implements Partial<SharedParts> {
  readonly factory: FactoryRuntime;
  readonly config: QueueConfig;
  readonly middleware: MiddlewareStack;
  readonly reporter: Reporter;
  readonly store: Store;
  readonly dead: DeadShelf;
  readonly producer: Producer;
  readonly fleet: Fleet | undefined;
  readonly watch: Watch | undefined;
  readonly claims: Claims | undefined;
  readonly totals: TotalsWriter | undefined;

  constructor(
    factory: FactoryRuntime,
    config: QueueConfig,
    borrowed?: { backend: Backend; middleware: MiddlewareStack; reporter: Reporter },
  ) {
    const { coordinator, caller, clock, logger } = factory;
    const backend = borrowed?.backend ?? factory.backend;
    this.factory = factory;
    this.config = config;
    this.middleware = borrowed?.middleware ?? new MiddlewareStack();
    this.reporter = borrowed?.reporter ?? new Reporter(config.name, logger, clock);

    const onRetry = (error: TaskqError): void => this.reporter.error(error);
    const options = { backend, caller, queue: config.name, lease: config.lease, onRetry };
    this.store = new Store(options);
    this.dead = backend.byId
      ? new DeadByIdShelf(this.store)
      : new SiblingShelf(this.store, options);
    this.producer = new Producer(this);

    if (coordinator) {
      this.fleet = new Fleet(coordinator, config.name, caller, onRetry);
      this.watch = new Watch(this, this.fleet);
      this.claims = new Claims(this, this.fleet);
      this.totals = new TotalsWriter(this.fleet, caller);
    }
    if (config.limits?.concurrency) this.shared('"workerLimit"');
    if (config.limits?.rate) this.shared('"rateLimit"');
    for (const { name, limit } of config.tasks.values()) {
      if (limit) this.shared(`the "limit" of task ${quote(name)}`);
    }
  }

  /** Throws an error that names the feature if there is no coordinator. */
  shared(feature: string): SharedParts {
    if (this.fleet) return this as SharedParts;
    throw noCoordinator(`Queue ${quote(this.config.name)}: ${feature}`, this.store.backend.name);
  }
}
