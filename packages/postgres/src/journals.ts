import type { Journals } from '@taskq/core';
import { decodeReplies, encodeChanges, type WireReply } from '@taskq/core/internal';
import type { Database } from './database.ts';
import { escapeText } from './wire.ts';

export function postgresJournals(database: Database): Journals {
  return {
    async change(name, changes, call) {
      const request = { operation: 'changeJournals', name, ...encodeChanges(changes) } as const;
      const { data, bytes } = await database.exchange<WireReply[]>(request, call);
      return decodeReplies(data, bytes);
    },

    async takeDue(name, args, call) {
      const { ids, nextIn } = await database.run<{ ids: string[]; nextIn: number | null }>(
        { operation: 'takeDueJournals', name, args },
        call,
      );
      return { ids, nextIn: Math.max(0, nextIn ?? Infinity) };
    },

    async list(name, { limit, cursor = '' }, call) {
      const args = { after: escapeText(cursor), count: limit + 1 };
      const ids = await database.run<string[]>({ operation: 'listJournals', name, args }, call);
      const items = ids.slice(0, limit);
      return { items, cursor: ids.length > limit ? (items.at(-1) ?? null) : null };
    },
  };
}
