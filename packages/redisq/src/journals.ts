import type { Journals } from '@taskq/core';
import {
  decodeReplies,
  encodeChanges,
  pack,
  unpackInPlace,
  type WireReply,
} from '@taskq/core/internal';
import type { Connection } from './connection/connection.ts';
import { CHANGE_JOURNALS, LIST_JOURNALS, TAKE_DUE } from './lua/journals.ts';
import { keysInScope } from './scope-scripts.ts';

const DUE = 'journals:due';
const OPEN = 'journals:open';

export function redisJournals(connection: Connection): Journals {
  const keysOf = (scope: string, keys: string[]): string[] => keysInScope(connection, scope, keys);
  return {
    async change(scope, changes, call) {
      const keys = keysOf(scope, [DUE, OPEN, ...changes.map(({ id }) => `journal:${id}`)]);
      const { args, bytes } = encodeChanges(changes);
      const [replies, values] = await connection.runDurably<[Buffer, Buffer]>(
        CHANGE_JOURNALS,
        keys,
        [pack(args), bytes],
        call,
      );
      return decodeReplies(unpackInPlace(replies) as WireReply[], values);
    },

    async takeDue(scope, { limit, retryIn }, call) {
      const [ids, nextIn] = await connection.run<[Buffer[], number?]>(
        TAKE_DUE,
        keysOf(scope, [DUE]),
        [limit, retryIn],
        call,
      );
      return { ids: ids.map(String), nextIn: nextIn ?? Infinity };
    },

    async list(scope, { limit, cursor = '' }, call) {
      const args = [cursor, limit + 1];
      const ids = await connection.run<Buffer[]>(LIST_JOURNALS, keysOf(scope, [OPEN]), args, call);
      const items = ids.slice(0, limit).map(String);
      return { items, cursor: ids.length > limit ? (items.at(-1) ?? null) : null };
    },
  };
}
