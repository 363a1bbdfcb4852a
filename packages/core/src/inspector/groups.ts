import type { CancelSignals } from '../cancellation/cancel-signals.ts';
import type { QueueGroups } from '../model/inspector.ts';
import { resolvePage } from '../model/message-info.ts';
import { record } from '../model/options/check.ts';
import { backendLimitsOf, groupLimits, groupName } from '../model/options/groups.ts';
import type { GroupsClient } from '../store/groups-client.ts';
import { unsupported } from '../store/layout.ts';
import type { MessageStore } from '../store/message-store.ts';

export function groupsOf(
  store: Pick<MessageStore, 'groups' | 'queue' | 'backendName'>,
  signals: Pick<CancelSignals, 'groupChanged'>,
  onPurged: () => Promise<unknown> | undefined,
): QueueGroups {
  const clientFor = (method: string): GroupsClient => {
    if (store.groups) return store.groups;
    throw unsupported(store.queue, `${store.backendName} does not support groups.${method}`);
  };
  return {
    list: async (options) => clientFor('list').list(resolvePage('groups.list', options)),

    async pause(group) {
      await clientFor('pause').setPaused(groupName(group, 'groups.pause: the group'), true);
      await signals.groupChanged(group);
    },

    resume: async (group) =>
      clientFor('resume').setPaused(groupName(group, 'groups.resume: the group'), false),

    async purge(group) {
      await clientFor('purge').purge(groupName(group, 'groups.purge: the group'));
      await signals.groupChanged(group);
      await onPurged();
    },

    async setLimits(group, limits) {
      const client = clientFor('setLimits');
      const label = 'groups.setLimits: the limits';
      await client.setLimits(
        groupName(group, 'groups.setLimits: the group'),
        limits === null ? null : backendLimitsOf(groupLimits(record(limits, label), label)),
      );
      await signals.groupChanged(group);
    },
  };
}
