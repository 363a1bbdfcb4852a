import type { BackendGroups, GroupInfo } from '@taskq/core';
import { levelOf, PRIORITIES } from '@taskq/core/internal';
import { firstPlain } from './list.ts';
import {
  DECLARE,
  LIST_GROUPS,
  PEEK,
  PURGE_GROUP,
  RETURN_TOKENS,
  SET_GROUP,
} from './lua/v2/manage-groups.ts';
import type { RedisQueue } from './redis-queue.ts';

type Listed = [
  name: Buffer,
  live: number,
  running: number,
  paused: number,
  blockedBy: Buffer | null,
];

export function redisGroups(queueOf: (name: string) => RedisQueue): BackendGroups {
  return {
    async declare(name, { ordered, priorities }, call) {
      const queue = queueOf(name);
      const args = [
        ordered === undefined ? '' : Number(ordered),
        priorities ? `+${priorities.map(levelOf).join('')}` : '',
      ];
      const [order, levels] = await queue.run<(Buffer | null)[]>(DECLARE, 'all', args, call);
      if (String(order) === '1') queue.orderFlag = '1';
      return {
        ordered: order ? String(order) === '1' : undefined,
        priorities: levels
          ? PRIORITIES.filter((_, level) => levels.includes(String(level)))
          : undefined,
      };
    },

    async peek(name, call) {
      const body = await queueOf(name).run<Buffer | 0 | null>(PEEK, 'all', [], call);
      return Buffer.isBuffer(body) ? body : firstPlain(queueOf(name), call);
    },

    /** A cursor is the last name. */
    async list(name, { limit, cursor = '' }, call) {
      const found = await queueOf(name).run<Listed[]>(
        LIST_GROUPS,
        'all',
        [limit + 1, cursor],
        call,
      );
      const items = found
        .sort(([a], [b]) => a.compare(b))
        .slice(0, limit)
        .map(describe);
      return { items, cursor: found.length > limit ? (items.at(-1)?.group ?? null) : null };
    },

    async setPaused(name, group, paused, call) {
      await queueOf(name).run(SET_GROUP, 'all', [group, 'paused', paused ? 'true' : ''], call);
    },

    async setLimits(name, group, limits, call) {
      const value = limits ? JSON.stringify(limits) : '';
      await queueOf(name).run(SET_GROUP, 'all', [group, 'limits', value], call);
    },

    async returnTokens(name, tokens, call) {
      const args = tokens.flatMap(({ group, window }) => [group, window]);
      await queueOf(name).run(RETURN_TOKENS, 'all', args, call);
    },

    async purge(name, group, call) {
      let cursor: Buffer | string | null = '0';
      while (cursor)
        cursor = await queueOf(name).run<Buffer | null>(PURGE_GROUP, 'all', [group, cursor], call);
    },
  };
}

function describe([name, live, running, paused, blockedBy]: Listed): GroupInfo {
  return {
    group: name.toString(),
    waiting: live - running,
    running,
    paused: paused === 1,
    ...(blockedBy && { blockedBy: blockedBy.toString() }),
  };
}
