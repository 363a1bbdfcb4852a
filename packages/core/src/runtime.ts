import type { Backend } from './backend.ts';
import type { Clock } from './clock.ts';
import type { Isolation } from './consumer/isolation.ts';
import { DeadByIdShelf } from './dead/by-id.ts';
import type { DeadShelf } from './dead/shelf.ts';
import { SiblingShelf } from './dead/sibling.ts';
import type { TaskqError } from './errors.ts';
import type { Logger } from './logger.ts';
import { MiddlewareStack } from './middleware.ts';
import type { Backlog } from './producer/backlog.ts';
import { Producer } from './producer/producer.ts';
import type { QueueConfig } from './queue-options.ts';
import { Reporter } from './reporter.ts';
import type { Caller } from './store/caller.ts';
import { Store } from './store/store.ts';

/** What all queues of one factory share. */
export interface FactoryRuntime {
  readonly backend: Backend;
  readonly clock: Clock;
  readonly logger: Logger;
  readonly caller: Caller;
  readonly backlog: Backlog;
  readonly isolation: Isolation;
  readonly nextId: () => string;
  /** True from the moment that `close` is called. */
  closing: boolean;
  /** True until the consumers have stopped in a close, since their last handlers may still add. */
  acceptsAdds: boolean;
}

/** The working parts of one queue, shared by its `Queue` and its consumers. */
export class QueueRuntime {
  readonly factory: FactoryRuntime;
  readonly config: QueueConfig;
  readonly middleware: MiddlewareStack = new MiddlewareStack();
  readonly reporter: Reporter;
  readonly store: Store;
  readonly dead: DeadShelf;
  readonly producer: Producer;

  constructor(factory: FactoryRuntime, config: QueueConfig) {
    const { backend, caller, clock, logger } = factory;
    this.factory = factory;
    this.config = config;
    this.reporter = new Reporter(config.name, logger, clock);

    const onRetry = (error: TaskqError): void => this.reporter.error(error);
    const options = { backend, caller, queue: config.name, lease: config.lease, onRetry };
    this.store = new Store(options);
    this.dead = backend.byId
      ? new DeadByIdShelf(this.store, caller)
      : new SiblingShelf(this.store, options);
    this.producer = new Producer(this);
  }
}
