import type { BackendGroups, GroupInfo } from '@taskq/core';
import { levelOf, PRIORITIES } from '@taskq/core/internal';
import type { Database } from './database.ts';
import { escapeText, unescapeText } from './wire.ts';

interface StoredLayout {
  ordered: boolean | null;
  levels: number[] | null;
}

export function postgresGroups(database: Database): BackendGroups {
  return {
    async declare(name, layout, call) {
      const args = { ordered: layout.ordered, levels: layout.priorities?.map(levelOf) };
      const request = { operation: 'declare', name, args } as const;
      const { ordered, levels } = await database.run<StoredLayout>(request, call);
      if (ordered) database.orderedQueues.add(name);
      return {
        ordered: ordered ?? undefined,
        priorities: levels ? PRIORITIES.filter((_, level) => levels.includes(level)) : undefined,
      };
    },

    peek: async (name, call) => (await database.exchange({ operation: 'peek', name }, call)).bytes,

    async list(name, { limit, cursor = '' }, call) {
      const args = { after: escapeText(cursor.toWellFormed()), limit: limit + 1 };
      const found = await database.run<GroupInfo[]>({ operation: 'listGroups', name, args }, call);
      const items = found.slice(0, limit).map((it) => ({ ...it, group: unescapeText(it.group) }));
      return { items, cursor: found.length > limit ? (items.at(-1)?.group ?? null) : null };
    },

    setPaused: (name, group, paused, call) =>
      database.run(
        { operation: 'setGroup', name, args: { group: escapeText(group), paused } },
        call,
      ),

    setLimits: (name, group, limits, call) =>
      database.run(
        { operation: 'setGroup', name, args: { group: escapeText(group), limits } },
        call,
      ),

    returnTokens: (name, tokens, call) =>
      database.run(
        {
          operation: 'returnGroupTokens',
          name,
          args: tokens.map(({ group, window }) => [escapeText(group), window]),
        },
        call,
      ),

    purge: (name, group, call) =>
      database.run({ operation: 'purgeGroup', name, args: { group: escapeText(group) } }, call),
  };
}
