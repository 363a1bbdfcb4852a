import {
  Factory,
  TaskqError,
  type AnyTask,
  type Consumer,
  type ConsumerOptions,
  type Duration,
  type Logger,
  type Queue,
  type QueueOptions,
  type StopOptions,
} from '@taskq/core';
import {
  activityOf,
  anything,
  boolean,
  checkOptions,
  DAY,
  duration,
  hasMessages,
  instant,
  noop,
  printable,
  record,
  sleep,
} from '@taskq/core/internal';
import { MemoryStore, type MemoryBackendOptions } from '../backend.ts';
import { Journal, type AddedMessage } from './journal.ts';
import { runTask } from './run-task.ts';
import { Stillness } from './stillness.ts';
import { VirtualClock } from './virtual-clock.ts';

export interface TestFactoryOptions extends MemoryBackendOptions {
  /**
   * The time at which the clock starts.
   * @default the real time
   */
  now?: Date;
  /**
   * If a message becomes a dead letter, `advance`, `drain` or `close` rejects with the handler's
   * error.
   * @default true
   */
  failOnDead?: boolean;
  /**
   * How much real time the clock waits for a running handler, for example one that queries a
   * database, before it moves on.
   * @default '2s'
   */
  patience?: Duration;
  /**
   * Gets all warnings and errors.
   * @default problems other than failed runs go to standard error
   */
  logger?: Logger;
}

/** A factory on the memory backend, whose clock stands still until the test moves it. */
export interface TestFactory extends Factory {
  now(): Date;
  /**
   * Moves the clock by this duration, and runs the jobs and schedules that become due. It does not
   * wait in real time.
   */
  advance(time: Duration): Promise<void>;
  /** Moves the clock until no message is left, including delayed messages and retries. */
  drain(): Promise<void>;
  /**
   * Resolves once the clock has moved by this duration. Use it in a handler that should appear to
   * take time.
   */
  sleep(time: Duration, signal?: AbortSignal): Promise<void>;
  /** The messages that were stored in a queue, in order, whether or not they have run. */
  added<Input = unknown>(
    queue: Queue | string,
    task?: AnyTask<Input> | string,
  ): AddedMessage<Input>[];
  runTask: typeof runTask;
  /**
   * Forgets all messages, `once` keys, used-up limits and pauses. The queues and schedules stay
   * registered.
   */
  reset(): Promise<void>;
}

/** So many stops of the clock mean that the messages keep coming. */
const MOST_STEPS = 100_000;
const QUICKLY: StopOptions = { timeout: 100 };

export function createTestFactory(options?: TestFactoryOptions): TestFactory {
  return new VirtualFactory(options);
}

class VirtualFactory extends Factory implements TestFactory {
  readonly runTask = runTask;
  readonly #clock: VirtualClock;
  readonly #store: MemoryStore;
  readonly #journal: Journal;
  readonly #stillness: Stillness;
  readonly #observe: (consumer: Consumer) => Consumer;
  readonly #failures: Error[] = [];
  /** The consumers that were started for an advance, and not by the test. */
  readonly #borrowed = new Set<Consumer>();

  constructor(options: TestFactoryOptions | undefined) {
    const checks = {
      now: instant,
      failOnDead: boolean,
      patience: duration,
      logger: anything,
      like: anything,
      coordinator: anything,
    };
    const {
      now = Date.now(),
      failOnDead = true,
      patience = 2000,
      logger,
      ...backend
    } = checkOptions('createTestFactory', options, checks);
    const [clock, journal] = [new VirtualClock(now), new Journal()];
    const store = new MemoryStore(backend as MemoryBackendOptions);
    super({
      backend: journal.wrap(store),
      clock,
      logger: options?.logger ?? { warn: noop, error: noop },
    });
    this.#clock = clock;
    this.#store = store;
    this.#journal = journal;
    this.#stillness = new Stillness(this, patience);
    this.#observe = (consumer) =>
      consumer
        .on(
          'failed',
          ({ error, discarded }) => failOnDead && !discarded && this.#failures.push(error),
        )
        .on('error', ({ message }) => logger ?? console.error(`taskq: ${printable(message)}`));
  }

  override registerQueue(options: QueueOptions): Queue {
    record(options, 'registerQueue: the options');
    // Each poll would be a stop for the clock.
    const queue = super.registerQueue({ ...options, waitTimeout: 365 * DAY });
    this.#observe(queue.consumer);
    return queue;
  }

  override createConsumer(options: ConsumerOptions): Consumer {
    return this.#observe(super.createConsumer(options));
  }

  override async close(options?: StopOptions): Promise<void> {
    await this.stopConsumers(options ?? QUICKLY);
    await super.close(options ?? QUICKLY);
    this.#throwFailure();
  }

  now(): Date {
    return new Date(this.#clock.now());
  }

  async advance(time: Duration): Promise<void> {
    const ms = duration(time, 'advance: the time');
    await this.#working(() => this.#clock.advance(ms, this.#stillness.reach));
  }

  drain(): Promise<void> {
    return this.#working(async () => {
      await this.#stillness.reach();
      for (let steps = 0; this.#failures.length === 0 && (await this.#hasWork()); steps++) {
        if (steps === MOST_STEPS) {
          throw new TaskqError(
            'INVALID_STATE',
            'drain: new messages keep coming, so the queues never become empty. Use advance(time) instead',
          );
        }
        await this.#clock.advance(this.#clock.nextTimer - this.#clock.now(), this.#stillness.reach);
      }
    });
  }

  async sleep(time: Duration, signal?: AbortSignal): Promise<void> {
    const ms = duration(time, 'sleep: the time');
    this.#stillness.sleepers++;
    await sleep(this.#clock, ms, signal);
    this.#stillness.sleepers--;
    signal?.throwIfAborted();
  }

  added<Input>(queue: Queue | string, task?: AnyTask<Input> | string): AddedMessage<Input>[] {
    const nameOf = (named: { name: string } | string): string =>
      typeof named === 'string' ? named : named.name;
    const all = this.#journal.of(nameOf(queue)) as AddedMessage<Input>[];
    return task === undefined ? all : all.filter((message) => message.task === nameOf(task));
  }

  async reset(): Promise<void> {
    const started = this.consumers().filter(
      (each) => activityOf(each).isWorking && !this.#borrowed.has(each),
    );
    await this.stopConsumers(QUICKLY);
    this.#borrowed.clear();
    this.#store.clear();
    this.#journal.clear();
    this.#failures.length = 0;
    await Promise.all(started.map((consumer) => consumer.start()));
  }

  async #working(work: () => Promise<void>): Promise<void> {
    const stopped = this.consumers().filter((each) => !activityOf(each).isWorking);
    await this.startConsumers();
    for (const consumer of stopped)
      if (activityOf(consumer).isWorking) this.#borrowed.add(consumer);
    try {
      await work();
    } finally {
      // One that holds messages goes on, since a stop would start their runs and batches over.
      const idle = [...this.#borrowed].filter(
        (each) => activityOf(each).held === 0 && !each.stats().paused,
      );
      for (const consumer of idle) this.#borrowed.delete(consumer);
      await Promise.all(idle.map((consumer) => consumer.stop(QUICKLY)));
    }
    this.#throwFailure();
  }

  async #hasWork(): Promise<boolean> {
    for (const consumer of this.consumers()) if (await hasMessages(consumer)) return true;
    return false;
  }

  #throwFailure(): void {
    const [first] = this.#failures.splice(0);
    if (first) throw first;
  }
}
