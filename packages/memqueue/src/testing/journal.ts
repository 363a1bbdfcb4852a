import type { Adapter, Backend, Priority } from '@taskq/core';
import {
  DEAD_SUFFIX,
  describeBody,
  getOrCreate,
  ownerOfPriorityQueue,
  tryDecodeEnvelope,
  withoutFifoSuffix,
} from '@taskq/core/internal';

export interface AddedMessage<Args = unknown> {
  id: string;
  task: string;
  /**
   * A copy of the args as they were stored. Later changes to the caller's object do not show here.
   */
  args: Args;
  headers: Record<string, string>;
  /** Only if it has one. */
  group?: string;
  /** Only if it is not `'normal'`. */
  priority?: Priority;
  /** The delay in milliseconds. */
  delay: number;
}

/** Notes each message that a backend has stored, by queue. */
export class Journal {
  readonly #added = new Map<string, AddedMessage[]>();
  /** Where a retry is a new copy, this tells it from an add. */
  readonly #seen = new Set<string>();

  of(queue: string): AddedMessage[] {
    return [...(this.#added.get(queue) ?? [])];
  }

  clear(): void {
    this.#added.clear();
    this.#seen.clear();
  }

  wrap(adapter: Adapter<Backend>): Adapter<Backend> {
    return {
      open: (context) => {
        const backend = adapter.open(context);
        const add: Backend['add'] = async (queue, messages, call) => {
          const outcomes = await backend.add(queue, messages, call);
          for (const { body } of messages.filter((_, index) => outcomes[index] === 'stored')) {
            await this.#note(queue, body, context.clock.now(), !backend.byId);
          }
          return outcomes;
        };
        return { ...backend, add };
      },
    };
  }

  async #note(storedAs: string, body: Buffer, now: number, resends: boolean): Promise<void> {
    const envelope = tryDecodeEnvelope(body);
    if (!envelope || storedAs.endsWith(DEAD_SUFFIX)) return;
    const { id, addedAt, group, priority, meta } = envelope;
    const owner = resends && priority ? ownerOfPriorityQueue(storedAs) : undefined;
    const queue = owner ?? withoutFifoSuffix(storedAs);
    const identity = JSON.stringify([queue, id, meta.addId, addedAt, meta.hops]);
    if (resends && this.#seen.has(identity)) return;
    this.#seen.add(identity);
    const { task, args, headers } = await describeBody(id, body);
    getOrCreate(this.#added, queue, () => []).push({
      id,
      task,
      args,
      headers,
      ...(group !== undefined && { group }),
      ...(priority && { priority }),
      delay: (meta.dueAt ?? now) - now,
    });
  }
}
