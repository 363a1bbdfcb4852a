import type { ById, MessageState, Page, PageRequest, StoredMessage } from '@taskq/core';
import type { Entry, MemoryDelivery } from './entry.ts';
import type { MemoryQueue } from './memory-queue.ts';
import type { Queues } from './queues.ts';

export function memoryById(queues: Queues, maxBatch: number): ById<MemoryDelivery> {
  return {
    async bury(name, burials) {
      return burials.map(({ delivery, body }) =>
        queues.settle(name, delivery, (queue, entry) => queue.bury(entry, body, queues.moment())),
      );
    },

    async find(name, ids) {
      const queue = queues.look(name);
      return ids.map((id) => queue.find(id)).map((entry) => entry && describe(entry));
    },

    async list(name, state, page) {
      return listPage(queues.look(name), state, page);
    },

    async requeue(name, from, messages) {
      const queue = queues.look(name);
      return messages.map(({ id, body, oldBody }) => {
        const entry = queue.find(id);
        if (entry?.state !== from || oldBody?.equals(entry.body) === false) return false;
        queue.requeue(entry, body, queues.moment());
        return true;
      });
    },

    async remove(name, from, ids) {
      const queue = queues.look(name);
      return ids.map((id) => {
        const entry = queue.find(id);
        if (!entry || (entry.state === 'dead') !== (from === 'dead')) return undefined;
        const { state } = describe(entry);
        queue.cancel(entry);
        return state;
      });
    },

    async trimDead(name, { maxCount, maxAge }) {
      const queue = queues.look(name);
      const oldestKept = queues.now() - maxAge;
      let dropped = 0;
      for (const entry of queue.inState('dead')) {
        if (queue.rounds.isBlocking(entry)) continue;
        const count = queue.counts.dead - queue.rounds.blocking;
        if (dropped === maxBatch || (count <= maxCount && entry.time > oldestKept)) break;
        queue.remove(entry);
        dropped++;
      }
      return dropped;
    },
  };
}

function describe({ id, body, state, date }: Entry): StoredMessage {
  const timed = state === 'delayed' || state === 'dead';
  return { id, body, state: state as MessageState, time: timed ? date : undefined };
}

/** A cursor is the last entry's place in time where there is one, and otherwise an offset. */
function listPage(
  queue: MemoryQueue,
  state: MessageState,
  { limit, cursor }: PageRequest,
): Page<StoredMessage> {
  const timed = state === 'delayed' || state === 'dead';
  const [afterTime = -Infinity, afterOrder = 0] = cursor?.split(':').map(Number) ?? [];
  const items: StoredMessage[] = [];
  let last = '';
  let offset = 0;
  for (const entry of queue.inState(state)) {
    const [time, order] = timed ? [entry.time, entry.order] : [offset++, 0];
    if (time < afterTime || (time === afterTime && order <= afterOrder)) continue;
    if (items.length === limit) return { items, cursor: last };
    items.push(describe(entry));
    last = `${time}:${order}`;
  }
  return { items, cursor: null };
}
