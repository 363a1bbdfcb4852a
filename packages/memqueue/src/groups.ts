import type { BackendGroups, GroupInfo, Page, PageRequest } from '@taskq/core';
import type { Group } from './group.ts';
import type { Queues } from './queues.ts';

export function memoryGroups(queues: Queues): BackendGroups {
  return {
    async declare(name, layout) {
      const isEmpty = (layout.ordered ?? layout.priorities) === undefined;
      return (isEmpty ? queues.look(name) : queues.use(name)).rounds.declare(layout);
    },
    peek: async (name) => queues.look(name).peek()?.body,
    list: async (name, page) => listPage([...queues.look(name).rounds.groups.values()], page),
    async setPaused(name, group, paused) {
      queues.use(name).rounds.change(group, (it) => (it.paused = paused));
    },
    async setLimits(name, group, limits) {
      queues.use(name).rounds.setLimits(group, limits ?? undefined, queues.now());
    },
    async returnTokens(name, tokens) {
      const { rounds } = queues.look(name);
      for (const { group, window } of tokens)
        if (rounds.groups.has(group)) rounds.change(group, () => rounds.returnToken(group, window));
    },
    async purge(name, group) {
      queues.look(name).purgeGroup(group);
    },
  };
}

/** A cursor is the last name. */
function listPage(groups: Group[], { limit, cursor = '' }: PageRequest): Page<GroupInfo> {
  const after = Buffer.from(cursor);
  const rest = groups
    .filter(({ isListed }) => isListed)
    .map((group) => ({ group, bytes: Buffer.from(group.name) }))
    .filter(({ bytes }) => bytes.compare(after) > 0)
    .sort((a, b) => a.bytes.compare(b.bytes));
  const items = rest.slice(0, limit).map(({ group }) => group.describe());
  return { items, cursor: rest.length > limit ? (items.at(-1)?.group ?? null) : null };
}
