import type { ById, Call, MessageState, Page, PageRequest, StoredMessage } from '@taskq/core';
import { BURY } from './lua/leases.ts';
import {
  FIND,
  LIST_READY,
  LIST_RUNNING,
  LIST_TIMED,
  REMOVE,
  REQUEUE,
  TRIM_DEAD,
} from './lua/manage.ts';
import type { RedisDelivery, RedisQueue } from './redis-queue.ts';

const LISTS = { ready: LIST_READY, running: LIST_RUNNING, delayed: LIST_TIMED, dead: LIST_TIMED };

type Found = [state: Buffer, body: Buffer, time?: Buffer] | null;
type Listed = [cursor: Buffer | null, ids: Buffer[], bodies: (Buffer | null)[], times?: Buffer[]];

export function redisById(
  queueOf: (name: string) => RedisQueue,
  maxBatch: number,
): ById<RedisDelivery> {
  return {
    bury(name, burials, call) {
      const deliveries = burials.map(({ delivery }) => delivery);
      const bodies = burials.map(({ body }) => body);
      return queueOf(name).fenced(BURY, deliveries, bodies, call);
    },

    async find(name, ids, call) {
      const found: Found[] = [];
      while (found.length < ids.length) {
        const step = ids.slice(found.length, found.length + maxBatch);
        found.push(...(await queueOf(name).run<Found[]>(FIND, step, call)));
      }
      return ids.map((id, index) => {
        const [state, body, time] = found[index] ?? [];
        return body && { id, body, state: String(state) as MessageState, time: toTime(time) };
      });
    },

    list: (name, state, page, call) => list(queueOf(name), state, page, call),

    async requeue(name, from, messages, call) {
      const args = [from, ...messages.flatMap(({ id, body }) => [id, body])];
      return (await queueOf(name).run<number[]>(REQUEUE, args, call)).map(Boolean);
    },

    async remove(name, from, ids, call) {
      const states = await queueOf(name).run<(Buffer | null)[]>(REMOVE, [from, ...ids], call);
      return states.map((state) => state?.toString() as MessageState | undefined);
    },

    trimDead(name, { maxCount, maxAge }, call) {
      const bounds = [maxCount, maxAge].map((bound) => Math.min(bound, Number.MAX_SAFE_INTEGER));
      return queueOf(name).run<number>(TRIM_DEAD, [maxBatch, ...bounds], call);
    },
  };
}

/** A page may be short, because a script reads only so many bytes. It is empty only at the end. */
async function list(
  queue: RedisQueue,
  state: MessageState,
  { limit, cursor = '' }: PageRequest,
  call: Call,
): Promise<Page<StoredMessage>> {
  const [, place = '', detail = ''] = /^([\d.]+):(.*)$/s.exec(cursor) ?? [];
  const args = [limit, place, detail, state];
  const [next, ids, bodies, times] = await queue.run<Listed>(LISTS[state], args, call);
  if (next && bodies.length === 0) return list(queue, state, { limit, cursor: String(next) }, call);
  const items = bodies.map((body, index) => ({
    id: String(ids[index]),
    body: body ?? Buffer.alloc(0),
    state,
    time: toTime(times?.[index]),
  }));
  return { items, cursor: next && String(next) };
}

function toTime(score: Buffer | undefined): number | undefined {
  return score && Math.floor(Number(score.toString()));
}
