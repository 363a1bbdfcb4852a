import type { Backend, NewMessage } from '@taskq/core';
import {
  FIFO_SUFFIX,
  idSequence,
  IRONMQ_LIMITS,
  MINUTE,
  POSTGRES_LIMITS,
  SQS_LIMITS,
} from '@taskq/core/internal';
import type { MemoryDelivery } from './entry.ts';
import type { Queues } from './queues.ts';

/** For how long a FIFO queue drops a message whose deduplication id it has seen. */
const DEDUPLICATION = 5 * MINUTE;

type Service = 'sqs' | 'ironmq';

const SERVICES: Record<Service, Pick<Backend, 'name' | 'limits' | 'fairQueues' | 'fifoQueues'>> = {
  sqs: {
    name: 'memory (like SQS)',
    limits: { ...SQS_LIMITS, maxCalls: 1, linger: 0 },
    fairQueues: true,
    fifoQueues: true,
  },
  ironmq: { name: 'memory (like IronMQ)', limits: { ...IRONMQ_LIMITS, maxCalls: 1, linger: 0 } },
};

/** No transaction is seen here, so a message is stored at once and stays after a rollback. */
export function likePostgres(backend: Backend<MemoryDelivery>): Backend<MemoryDelivery> {
  return {
    ...backend,
    name: 'memory (like Postgres)',
    limits: { ...backend.limits, maxBytes: POSTGRES_LIMITS.maxBytes },
    transactions: {
      async add(name, messages, _, call) {
        const outcomes = await backend.add(name, messages, call);
        const stored = messages.filter((_, index) => outcomes[index] === 'stored');
        const journals = stored.flatMap(({ journal }) => journal ?? []);
        await backend.coordinator?.journals?.change(name, journals, call);
        return outcomes;
      },
    },
  };
}

/** Takes from a memory backend the abilities that a hosted service lacks, and gives it that one's. */
export function likeService(
  service: Service,
  backend: Backend<MemoryDelivery>,
  queues: Queues,
): Backend<MemoryDelivery> {
  const { maxDelay } = SERVICES[service].limits;
  const nextId = idSequence();
  const isFifo = (name: string): boolean => name.endsWith(FIFO_SUFFIX);
  const create = (name: string): void => {
    const queue = queues.use(name);
    queue.isFifo = isFifo(name);
    if (queue.isFifo) queue.rounds.declare({ ordered: true, priorities: undefined });
  };
  /** Such a service names each message itself, and so stores a second copy of an id. */
  const renamed = ({ body, delay, group, deduplicationId }: NewMessage): NewMessage => ({
    id: nextId(),
    body,
    delay,
    group: group ?? deduplicationId,
    unique: true,
  });
  return {
    ...backend,
    ...SERVICES[service],
    byId: undefined,
    groups: undefined,
    parking: undefined,
    claims: false,

    async add(name, messages, call) {
      create(name);
      if (!isFifo(name)) return backend.add(name, messages.map(renamed), call);
      const queue = queues.use(name);
      const moment = queues.moment();
      for (const message of messages) {
        const claim = { key: message.deduplicationId ?? '', ttl: DEDUPLICATION, replace: false };
        queue.add({ ...renamed(message), claim }, moment);
      }
      return messages.map(() => 'stored');
    },

    async reserve(name, request, call) {
      create(name);
      const deliveries = await backend.reserve(name, request, call);
      return deliveries.map((delivery) =>
        Object.assign(delivery, {
          fullDelay: maxDelay,
          fifoGroup: isFifo(name) ? delivery.entry.placement?.group : undefined,
        }),
      );
    },

    async release(name, releases, call) {
      for (const { delivery } of isFifo(name) ? releases : [])
        queues.ifHeld(name, delivery, (_, entry) => entry.lapses++);
      return backend.release(name, releases, call);
    },

    async findQueue(name, shouldCreate) {
      if (shouldCreate) create(name);
      return queues.has(name);
    },
  };
}
