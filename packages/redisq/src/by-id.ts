import { createHash } from 'node:crypto';
import type { ById, Call, MessageState, StoredMessage } from '@taskq/core';
import { bury } from './leases.ts';
import { list, toTime } from './list.ts';
import { FIND } from './lua/manage.ts';
import { REMOVE, REQUEUE, TRIM_DEAD } from './lua/v2/manage.ts';
import type { RedisDelivery, RedisQueue } from './redis-queue.ts';

type Found = [state: Buffer, body: Buffer, time?: Buffer] | null;

const isDead = ([state]: NonNullable<Found>): boolean => state.toString() === 'dead';

export function redisById(
  queueOf: (name: string) => RedisQueue,
  maxBatch: number,
): ById<RedisDelivery> {
  async function findIn(
    name: string,
    keys: 'plain' | 'placed',
    ids: readonly string[],
    call: Call,
  ): Promise<Found[]> {
    const found: Found[] = [];
    while (found.length < ids.length) {
      const step = ids.slice(found.length, found.length + maxBatch);
      found.push(...(await queueOf(name).run<Found[]>(FIND, keys, step, call)));
    }
    return found;
  }

  return {
    bury: (name, burials, call) => bury(queueOf(name), burials, call),

    async find(name, ids, call) {
      const [plain, placed] = await Promise.all([
        findIn(name, 'plain', ids, call),
        findIn(name, 'placed', ids, call),
      ]);
      return ids.map((id, index): StoredMessage | undefined => {
        const [first, second] = [plain[index], placed[index]];
        // If both spaces have the id, a dead letter must not hide a message that can be cancelled.
        const found = first && !(second && isDead(first) && !isDead(second)) ? first : second;
        const [state, body, time] = found ?? [];
        return body && { id, body, state: String(state) as MessageState, time: toTime(time) };
      });
    },

    list: (name, state, page, call) => list(queueOf(name), state, page, call),

    async requeue(name, from, messages, call) {
      const queue = queueOf(name);
      const fields = messages.flatMap(({ id, body, oldBody }) => [
        id,
        body,
        oldBody ? createHash('sha1').update(oldBody).digest('hex') : '',
      ]);
      const args = [from, queue.orderFlag, ...fields];
      return (await queue.run<number[]>(REQUEUE, 'all', args, call)).map(Boolean);
    },

    async remove(name, from, ids, call) {
      const states = await queueOf(name).run<(Buffer | null)[]>(
        REMOVE,
        'all',
        [from, ...ids],
        call,
      );
      return states.map((state) => state?.toString() as MessageState | undefined);
    },

    trimDead(name, { maxCount, maxAge }, call) {
      const bounds = [maxCount, maxAge].map((bound) => Math.min(bound, Number.MAX_SAFE_INTEGER));
      return queueOf(name).run<number>(TRIM_DEAD, 'all', [maxBatch, ...bounds], call);
    },
  };
}
