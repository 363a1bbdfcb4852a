import { setTimeout as sleep } from 'node:timers/promises';
import { defineTask, type Factory, type Queue, type QueueOptions } from 'taskq';
import { until } from './topologies.ts';

/** Adds and runs jobs without a break, and keeps a ledger outside the queue. */
export class Load {
  readonly queue: Queue;
  readonly accepted: Set<number> = new Set();
  readonly done: Set<number> = new Set();
  readonly #producing: Promise<unknown>;
  #next = 0;
  #stopped = false;

  constructor(factory: Factory, options: Partial<QueueOptions> = {}) {
    const task = defineTask<number>({ name: 'work', handler: (n) => void this.done.add(n) });
    this.queue = factory.registerQueue({
      name: 'main',
      tasks: [task],
      autoStart: true,
      reservationTimeout: '2s',
      ...options,
    });
    const produce = async (): Promise<void> => {
      while (!this.#stopped) {
        const n = this.#next++;
        // Some wait, so that a fault finds messages in the queue.
        await this.queue.add(task, n, { delay: n % 2 ? 0 : 300 }).then(
          () => this.accepted.add(n),
          () => undefined,
        );
        await sleep(10);
      }
    };
    this.#producing = Promise.all(Array.from({ length: 10 }, produce));
  }

  /** Resolves once a number of jobs that are added from now on have run. */
  async flowing(count = 100): Promise<void> {
    const from = this.#next;
    await until(
      'jobs to flow',
      async () => [...this.done].filter((n) => n >= from).length >= count,
    );
  }

  /** Stops adding, lets the queue empty, and gives the jobs that were accepted and never ran. */
  async lost(): Promise<number[]> {
    this.#stopped = true;
    await this.#producing;
    await this.queue.consumer.processAll({ delayed: true });
    return [...this.accepted].filter((n) => !this.done.has(n));
  }
}
