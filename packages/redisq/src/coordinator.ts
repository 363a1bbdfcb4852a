import type { Adapter, Coordinator, Marks, Rates, RecordChange, Records } from '@taskq/core';
import { clamp, isError } from '@taskq/core/internal';
// The package's index loads some forty modules, which every cold start would pay for.
import RateLimiterRedis from 'rate-limiter-flexible/lib/RateLimiterRedis.js';
import { Connection } from './connection/connection.ts';
import { type Argument, serverFrom, type RedisClient } from './connection/server.ts';
import { redisDiagnosis } from './diagnosis.ts';
import { redisArchives, redisTallies } from './history.ts';
import { redisJournals } from './journals.ts';
import {
  ADD_COUNTERS,
  BOOK,
  EXCHANGE,
  GET_MARKS,
  LIST_MARKS,
  PUBLISH,
  RETURN_BOOKINGS,
  RETURN_POINTS,
  SET_MARKS,
  SYNC_SLOTS,
  TAKE_POINTS,
} from './lua/coordination.ts';
import { numbersByName, pairs, scopeRunner, type Run } from './scope-scripts.ts';

/** Stands for Infinity where a script needs a number: about 300 years. */
const LONGEST_TTL = 1e13;

/**
 * Keeps the state that all processes share in Redis: limits, `once` keys and results. The messages
 * can be on any backend.
 */
export function redisCoordinator(redis: string | RedisClient): Adapter<Coordinator> {
  const server = serverFrom(redis, 'redisCoordinator: the argument');
  return { open: (context) => coordinatorOn(new Connection(server, context)) };
}

export function coordinatorOn(connection: Connection): Coordinator {
  const run = scopeRunner(connection);
  const channelOf = (scope: string): string =>
    connection.channel(`${connection.stem(scope)}signal`);

  return {
    name: 'Redis',
    records: records(run),
    marks: marks(run),
    rates: rates(run),
    journals: redisJournals(connection),
    tallies: redisTallies(run),
    archives: redisArchives(run),
    diagnosis: redisDiagnosis(connection),
    signals: {
      publish: (scope, messages, call) =>
        run(PUBLISH, scope, [], [channelOf(scope), ...messages], call),
      listen: (scope, listener) => connection.subscriber.listen(channelOf(scope), listener),
    },
    slots: {
      async sync(scope, requests, call) {
        const keys = requests.map(({ key }) => `slots:${key}`);
        const args = requests.flatMap((r) => [
          r.holder,
          r.limit,
          r.busy,
          r.wanted,
          r.lease,
          r.patience,
        ]);
        const grants = await run<[number, number][]>(SYNC_SLOTS, scope, keys, args, call);
        return grants.map(([allowed, contended]) => ({ allowed, contended: contended === 1 }));
      },
    },
    counters: {
      async add(scope, amounts, call) {
        const flat = await run<Buffer[]>(
          ADD_COUNTERS,
          scope,
          ['totals'],
          Object.entries(amounts).flat(),
          call,
        );
        return numbersByName(flat);
      },
    },
    close: async () => connection.close(),
  };
}

function records(run: Run): Records {
  const argumentsOf = ({ when, value, ttl = Infinity }: RecordChange): Argument[] => {
    const condition = when === undefined ? '' : when === null ? '-' : `+${when}`;
    if (!value) return [condition, value === null ? 'delete' : '', ''];
    return [condition, ttl === Infinity ? 'keep' : Math.max(1, Math.ceil(ttl)), value];
  };
  return {
    async exchange(scope, changes, call) {
      const keys = changes.map(({ key }) => `record:${key}`);
      const before = await run<(Buffer | null)[]>(
        EXCHANGE,
        scope,
        keys,
        changes.flatMap(argumentsOf),
        call,
      );
      return before.map((value) => value ?? undefined);
    },
  };
}

function marks(run: Run): Marks {
  return {
    set(scope, items, call) {
      const args = items.flatMap(({ name, value, ttl }) => [
        name,
        value,
        Math.min(ttl, LONGEST_TTL),
      ]);
      return run(SET_MARKS, scope, ['marks'], args, call);
    },
    async get(scope, names, call) {
      const values = await run<(Buffer | null)[]>(GET_MARKS, scope, ['marks'], [...names], call);
      return values.map((value) => value?.toString());
    },
    async list(scope, call) {
      const all = new Map<string, string>();
      let cursor = '0';
      do {
        const [next, flat] = await run<[Buffer, Buffer[]]>(
          LIST_MARKS,
          scope,
          ['marks'],
          [cursor],
          call,
        );
        for (const [name, value] of pairs(flat)) all.set(name, value);
        cursor = next.toString();
      } while (cursor !== '0');
      return all;
    },
  };
}

function rates(run: Run): Rates {
  return {
    async take(scope, { key, count, limit, per, returnable }, call) {
      let endsAt = 0;
      // The library runs its script through this method, and so over taskq's connection.
      const storeClient = {
        async rlflxIncr([name = '', ...args]: string[]): Promise<number[]> {
          const reply = await run<[number, number, number]>(TAKE_POINTS, scope, [name], args, call);
          endsAt = reply[2];
          return reply.slice(0, 2);
        },
      };
      const limiter = new RateLimiterRedis({
        storeClient,
        keyPrefix: 'rate',
        points: limit,
        duration: per / 1000,
      });
      // It rejects with its verdict when the points go over the limit. Those below it still count.
      const { consumedPoints, msBeforeNext } = await limiter
        .consume(key, count)
        .catch((refusal: unknown) => {
          if (isError(refusal)) throw refusal;
          return refusal as { consumedPoints: number; msBeforeNext: number };
        });
      const granted = clamp(limit - (consumedPoints - count), 0, count);
      return { granted, resetIn: msBeforeNext, ...(returnable && { receipt: String(endsAt) }) };
    },
    returnTokens: (scope, { key, count, limit, per }, receipt, call) =>
      run(RETURN_POINTS, scope, [`rate:${key}`], [count, limit, per, receipt], call),
    async book(scope, { key, count, interval, horizon, gap, returnable }, call) {
      const args = [count, interval, horizon, gap];
      const [granted, startIn, freeAt] = await run<[number, number, Buffer | null]>(
        BOOK,
        scope,
        [`even:${key}`],
        args,
        call,
      );
      return { granted, startIn: startIn / 1000, ...(returnable && { receipt: String(freeAt) }) };
    },
    returnBookings: (scope, { key, count, interval }, receipt, call) =>
      run(RETURN_BOOKINGS, scope, [`even:${key}`], [count * interval, receipt], call),
  };
}
