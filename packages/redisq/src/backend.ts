import type { Adapter, AdapterContext, Backend, BackendLimits } from '@taskq/core';
import { checkOptions, getOrCreate, integer } from '@taskq/core/internal';
import { add } from './add.ts';
import { redisById } from './by-id.ts';
import { Connection } from './connection/connection.ts';
import { serverFrom, type RedisClient } from './connection/server.ts';
import { coordinatorOn } from './coordinator.ts';
import { redisDiagnosis } from './diagnosis.ts';
import { redisGroups } from './groups.ts';
import { extend, release, remove } from './leases.ts';
import { UNPARK } from './lua/v2/leases.ts';
import { COUNTS, PURGE } from './lua/v2/manage.ts';
import { RedisQueue, type RedisDelivery } from './redis-queue.ts';
import { Reserver } from './reserver.ts';
import { checkStrays } from './strays.ts';

export interface RedisBackendOptions {
  /**
   * `add` resolves only once this many replicas have the message, so that a failover cannot lose it.
   * @default the URL's `?replicas=`, or 0
   */
  replicas?: number;
}

const LIMITS: BackendLimits = {
  maxBytes: 512 * 1024 * 1024,
  // A script with this many takes a millisecond or two.
  maxBatch: 500,
  maxBatchBytes: 4 * 1024 * 1024,
  maxCalls: 2,
  maxDelay: Infinity,
  minLease: 0,
  maxHold: Infinity,
  linger: 0,
};

/** Keeps messages in Redis 6.2 or later, or Valkey. It connects on first use. */
export function redisBackend(
  redis: string | RedisClient,
  options?: RedisBackendOptions,
): Adapter<Backend> {
  const server = serverFrom(redis, 'redisBackend: the argument');
  const { replicas = server.replicas } = checkOptions('redisBackend', options, {
    replicas: integer(0),
  });
  return { open: (context) => open(new Connection({ ...server, replicas }, context), context) };
}

function open(connection: Connection, { clock }: AdapterContext): Backend<RedisDelivery> {
  const queues = new Map<string, RedisQueue>();
  const reservers = new Map<string, Reserver>();
  const queueOf = (name: string): RedisQueue =>
    getOrCreate(queues, name, () => new RedisQueue(connection, name));

  return {
    name: 'Redis',
    limits: LIMITS,
    approximate: false,
    claims: true,
    reportsReplaced: true,
    pipelined: true,
    coordinator: coordinatorOn(connection),
    byId: redisById(queueOf, LIMITS.maxBatch),
    groups: redisGroups(queueOf),
    diagnosis: {
      ...redisDiagnosis(connection),
      queue: (name, repair, call) => checkStrays(queueOf(name), repair, call),
    },
    parking: {
      async unpark(name, requests, call) {
        const args = requests.flatMap(({ line, count, wakeIn }) => [line, count, wakeIn]);
        return (await queueOf(name).run<number[]>(UNPARK, 'all', args, call)).map(Boolean);
      },
    },

    add: (name, messages, call) => add(queueOf(name), messages, call),

    reserve(name, request, call) {
      const { above } = request;
      const open = (): Reserver => new Reserver(queueOf(name), clock, above);
      return getOrCreate(reservers, above ? `${name} ${above}` : name, open).reserve(request, call);
    },

    extend: (name, deliveries, lease, call) => extend(queueOf(name), deliveries, lease, call),
    release: (name, releases, call) => release(queueOf(name), releases, call),
    delete: (name, deliveries, call) => remove(queueOf(name), deliveries, call),

    async counts(name, call) {
      type Counts = [number, number, number, number, number];
      const [ready, delayed, running, dead, heldUp] = await queueOf(name).run<Counts>(
        COUNTS,
        'all',
        [],
        call,
      );
      return { ready, delayed, running, dead, ...(heldUp === 1 && { heldUp: true }) };
    },

    async purge(name, call) {
      await queueOf(name).run(PURGE, 'all', [], call);
    },

    listQueues: (call) =>
      connection.send((client) => client.smembers(`${connection.prefix}queues`), call),

    close: async () => connection.close(),
  };
}
