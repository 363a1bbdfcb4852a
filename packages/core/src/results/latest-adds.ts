import { addIdOf, type Envelope, type Meta } from '../codec/envelope.ts';
import { DAY, MINUTE } from '../model/options/duration.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import type { CoordinatorScope } from '../store/coordinator-scope.ts';

/** How long past its due time a record lasts, should its message vanish without a trace. */
const LONGEST_WAIT = 30 * DAY;

/** As much of an envelope as its outcome needs. */
export type Addressee = Pick<Envelope, 'id' | 'task' | 'meta'>;

export interface LatestAdd extends Addressee {
  /** Only a debounced add is ever `'started'`, since a later add spares it then. */
  readonly state: 'waiting' | 'started' | 'ended';
}

const keyOf = (id: string): string => `add:${id}`;

/**
 * For a store that cannot look a message up: a record of the latest add of each id whose outcome
 * someone wants. Its lines are the add's name, its state, and JSON that says where the outcome goes.
 */
export class LatestAdds {
  readonly #scope: CoordinatorScope;
  readonly #clock: MonotonicClock;

  constructor(scope: CoordinatorScope, clock: MonotonicClock) {
    this.#scope = scope;
    this.#clock = clock;
  }

  async read(id: string): Promise<LatestAdd | undefined> {
    const record = await this.#scope.record({ key: keyOf(id) });
    if (!record) return undefined;
    const [, state, json = '{}'] = record.toString().split('\n');
    const { task, ...meta } = JSON.parse(json) as Meta & { task: string };
    return { id, task, meta, state: state as LatestAdd['state'] };
  }

  async begin(add: Addressee, deadline: number): Promise<void> {
    const change = { key: keyOf(add.id), value: format(add, 'waiting'), ttl: this.#lifetime(add) };
    await this.#scope.record(change, deadline);
  }

  start(add: Addressee): Promise<void> {
    return this.#change(add, format(add, 'started'), this.#lifetime(add));
  }

  /** The record of an own id stays with its result, which no earlier add of the id may overwrite. */
  end(add: Addressee): Promise<void> {
    const { addId, keepResult } = add.meta;
    return addId && keepResult
      ? this.#change(add, format(add, 'ended'), keepResult)
      : this.remove(add);
  }

  remove(add: Addressee): Promise<void> {
    return this.#change(add, null, undefined);
  }

  /** Changes nothing if a later add has the record. */
  async #change(add: Addressee, value: Buffer | null, ttl: number | undefined): Promise<void> {
    await this.#scope.record({ key: keyOf(add.id), when: `${addIdOf(add)}\n`, value, ttl });
  }

  #lifetime({ meta }: Addressee): number {
    const date = this.#clock.now();
    const [from, margin] = meta.keepResult ? [meta.dueAt, LONGEST_WAIT] : [meta.replyBy, MINUTE];
    return Math.ceil(Math.max(0, (from ?? date) - date)) + margin;
  }
}

function format(add: Addressee, state: LatestAdd['state']): Buffer {
  const { addId, keepResult, replyTo, replyBy } = add.meta;
  const json = JSON.stringify({ task: add.task, addId, keepResult, replyTo, replyBy });
  return Buffer.from([addIdOf(add), state, json].join('\n'));
}
