import type { Adapter, AdapterContext, Backend, BackendLimits } from '@taskq/core';
import { checkOptions, getOrCreate, oneOf } from '@taskq/core/internal';
import { memoryById } from './by-id.ts';
import { MemoryScopes } from './coordinator.ts';
import type { MemoryDelivery } from './entry.ts';
import { memoryGroups } from './groups.ts';
import { likePostgres, likeService } from './like-service.ts';
import type { MemoryQueue } from './memory-queue.ts';
import { Queues } from './queues.ts';

export interface MemoryBackendOptions {
  /**
   * Gives this backend the limits of that service, so that a test refuses what production would
   * refuse. With `'postgres'`, an add accepts `transaction`, and stores its message at once.
   * @default none
   */
  like?: 'sqs' | 'ironmq' | 'postgres';
  /**
   * With `'none'`, the features that need a coordinator are refused, as on SQS and IronMQ without
   * Redis or Postgres.
   * @default 'memory'
   */
  coordinator?: 'memory' | 'none';
}

const LIMITS: BackendLimits = {
  maxBytes: Infinity,
  // A call costs nothing, and what is held for less time is cheaper to collect.
  maxBatch: 100,
  maxBatchBytes: Infinity,
  maxCalls: 1,
  maxDelay: Infinity,
  minLease: 0,
  maxHold: Infinity,
  linger: 0,
};

/** Keeps messages in this process. Factories that are given the same one share its messages. */
export function memoryBackend(options?: MemoryBackendOptions): Adapter<Backend> {
  return new MemoryStore(options);
}

export class MemoryStore implements Adapter<Backend> {
  readonly #like: MemoryBackendOptions['like'];
  readonly #coordinator: MemoryScopes | undefined;
  /** The queues of each prefix. */
  readonly #stores = new Map<string | undefined, Map<string, MemoryQueue>>();

  constructor(options: MemoryBackendOptions | undefined) {
    const { like, coordinator } = checkOptions('memoryBackend', options, {
      like: oneOf('sqs', 'ironmq', 'postgres'),
      coordinator: oneOf('memory', 'none'),
    });
    this.#like = like;
    this.#coordinator = coordinator === 'none' ? undefined : new MemoryScopes();
  }

  open(context: AdapterContext): Backend {
    const store = getOrCreate(this.#stores, context.prefix, () => new Map<string, MemoryQueue>());
    const queues = new Queues(store, context.clock);
    const backend = {
      ...open(queues, context),
      coordinator: this.#coordinator?.open(context),
    };
    if (this.#like === 'postgres') return likePostgres(backend);
    return this.#like ? likeService(this.#like, backend, queues) : backend;
  }

  /** No consumer may be waiting on a queue. */
  clear(): void {
    for (const store of this.#stores.values()) store.clear();
    this.#coordinator?.clear();
  }
}

function open(queues: Queues, { clock }: AdapterContext): Backend<MemoryDelivery> {
  return {
    name: 'memory',
    limits: LIMITS,
    approximate: false,
    volatile: true,
    claims: true,
    reportsReplaced: true,
    byId: memoryById(queues, LIMITS.maxBatch),
    groups: memoryGroups(queues),
    parking: {
      async unpark(name, requests) {
        const queue = queues.look(name);
        const answers = requests.map((request) => queue.parked.unpark(request, queues.now()));
        // A line's wake-up may be sooner now.
        queue.wakeups.wakeAll();
        return answers;
      },
    },

    async add(name, messages) {
      const queue = queues.use(name);
      const moment = queues.moment();
      return queue.receipts.addNew(messages, moment.now, (message) => queue.add(message, moment));
    },

    async reserve(name, request) {
      const { wait, interrupt } = request;
      const queue = queues.use(name);
      const deadline = queues.now() + wait;
      for (;;) {
        const now = queues.now();
        queue.catchUp(now);
        const deliveries = queue.take(request, now);
        if (deliveries.length > 0 || now >= deadline) return deliveries;
        await queue.wakeups.wait(clock, Math.min(deadline, queue.nextChange) - now, interrupt);
        if (interrupt.aborted) return [];
      }
    },

    async extend(name, deliveries, lease) {
      return deliveries.map((delivery) => queues.extend(name, delivery, lease));
    },

    async release(name, releases) {
      const moment = queues.moment();
      return releases.map((release) =>
        queues.settle(name, release.delivery, (queue, entry) => {
          if (release.body) Object.assign(entry, { body: release.body, lapses: 0 });
          queue.release(entry, release, moment);
        }),
      );
    },

    async delete(name, deliveries) {
      return deliveries.map((delivery) =>
        queues.settle(name, delivery, (queue, entry) => queue.remove(entry)),
      );
    },

    async counts(name) {
      const { counts, isHeldUp } = queues.look(name);
      const { ready, delayed, running, dead } = counts;
      return { ready, delayed, running, dead, ...(isHeldUp && { heldUp: true }) };
    },

    async purge(name) {
      queues.look(name).purge();
    },

    listQueues: async () => queues.names(),
    close: () => Promise.resolve(),
  };
}
