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

/** A request that keeps no result has a record apart, since it does not take the id's result over. */
export type Interest = 'result' | 'reply';

export const interestOf = ({ meta }: Pick<Envelope, 'meta'>): Interest =>
  meta.keepResult ? 'result' : 'reply';

const keyOf = (id: string, interest: Interest): string =>
  `${interest === 'result' ? 'add' : 'request'}:${id}`;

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

  async read(id: string, interest: Interest): Promise<LatestAdd | undefined> {
    return parse(id, await this.#scope.record({ key: keyOf(id, interest) }));
  }

  /** Gives the add that was the latest before. */
  async begin(add: Addressee, deadline: number): Promise<LatestAdd | undefined> {
    const change = {
      key: keyOf(add.id, interestOf(add)),
      value: format(add, 'waiting'),
      ttl: this.#lifetime(add, 'waiting'),
    };
    return parse(add.id, await this.#scope.record(change, deadline));
  }

  /** The record of an own id stays with its result, which no earlier add of the id may overwrite. */
  setState(add: Addressee, state: LatestAdd['state']): Promise<void> {
    const isKept =
      state !== 'ended' || (add.meta.addId !== undefined && interestOf(add) === 'result');
    return this.replace(add, isKept ? { ...add, state } : undefined);
  }

  /** Changes nothing if a later add has the record. */
  async replace(add: Pick<Envelope, 'id' | 'meta'>, next: LatestAdd | undefined): Promise<void> {
    await this.#scope.record({
      key: keyOf(add.id, interestOf(add)),
      when: `${addIdOf(add)}\n`,
      value: next ? format(next, next.state) : null,
      ttl: next && this.#lifetime(next, next.state),
    });
  }

  async remove(id: string, addId: string): Promise<void> {
    await this.#scope.record({ key: keyOf(id, 'result'), when: `${addId}\n`, value: null });
  }

  #lifetime({ meta }: Addressee, state: LatestAdd['state']): number {
    if (state === 'ended' && meta.keepResult) return meta.keepResult;
    const date = this.#clock.now();
    const [from, margin] = meta.keepResult ? [meta.dueAt, LONGEST_WAIT] : [meta.replyBy, MINUTE];
    return Math.ceil(Math.max(0, (from ?? date) - date)) + margin;
  }
}

function format(add: Addressee, state: LatestAdd['state']): Buffer {
  const { addId, keepResult, replyTo, replyBy, dueAt } = add.meta;
  const json = JSON.stringify({ task: add.task, addId, keepResult, replyTo, replyBy, dueAt });
  return Buffer.from([addIdOf(add), state, json].join('\n'));
}

function parse(id: string, record: Buffer | undefined): LatestAdd | undefined {
  if (!record) return undefined;
  const [, state, json = '{}'] = record.toString().split('\n');
  const { task, ...meta } = JSON.parse(json) as Meta & { task: string };
  return { id, task, meta, state: state as LatestAdd['state'] };
}
