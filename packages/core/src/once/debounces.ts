import { addIdOf, type Envelope } from '../codec/envelope.ts';
import { notSent } from '../model/errors.ts';
import { MINUTE, SECOND } from '../model/options/duration.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import { Batcher } from '../store/batcher.ts';
import type { Caller } from '../store/caller.ts';
import type { CoordinatorScope } from '../store/coordinator-scope.ts';
import { LONGEST_HOLD } from './claims.ts';

/** The scope of the counter that numbers the debounced adds of all queues. */
const NUMBERS = 'debounce.order';
/** How long a record outlives its message, for a slow add, a failed delete or a second delivery. */
const AFTERMATH = 15 * MINUTE;
const YES = Buffer.from('1');
/** In place of `YES`, where the later add has the same id. */
const LOST_ID = Buffer.from('id');

/** A debounced add. Of those with one key, the one with the highest number runs. */
export interface Contender {
  readonly id: string;
  readonly addId: string;
  readonly number: number;
  /** Whether its message has left the queue. */
  readonly isDone: boolean;
}

/** An add that has its number, and may now be stored. */
export interface Turn {
  readonly key: string;
  readonly own: Contender;
  /** Who had the key when it began. */
  readonly predecessor: Contender | undefined;
}

const replacedKey = (addId: string): string => `replaced:${addId}`;

/**
 * Which debounced adds were replaced, on any backend. For one that cannot claim and add in one step,
 * it also decides that: an add takes a number, is stored, and then contends for its key. So a failed
 * add replaces nothing, and a slow one does not replace a later one.
 */
export class Debounces {
  readonly #scope: CoordinatorScope;
  readonly #clock: MonotonicClock;
  readonly #numbers: Batcher<null, number>;

  constructor(scope: CoordinatorScope, caller: Caller) {
    this.#scope = scope;
    this.#clock = caller.clock;
    this.#numbers = new Batcher<null, number>({
      caller,
      limits: { maxBatch: 1000, maxBatchBytes: Infinity, maxCalls: 1 },
      timeout: caller.timeout,
      async send(asked, call) {
        const { counters } = scope.coordinator;
        const { adds = 0 } = await counters.add(NUMBERS, { adds: asked.length }, call);
        return asked.map((_, index) => adds - asked.length + index + 1);
      },
    });
  }

  /** With the coordinator away, it fails before anything is stored. */
  async takeTurn(claimKey: string, envelope: Envelope, deadline: number): Promise<Turn> {
    const key = `once:${claimKey}`;
    try {
      const predecessor = parse(await this.#scope.record({ key }, deadline));
      const counted = await this.#numbers.submit(null, deadline);
      // The counter is behind only if the coordinator has lost it.
      const floor = predecessor && predecessor.number >= counted ? predecessor.number : 0;
      const own = {
        id: envelope.id,
        addId: addIdOf(envelope),
        number: floor + counted,
        isDone: false,
      };
      return { key, own, predecessor };
    } catch (error) {
      return notSent(error);
    }
  }

  /** For an add that has been stored. Gives who has the key now, and those that have lost it. */
  async contend(
    { key, own, predecessor }: Turn,
    delay: number,
    deadline: number,
  ): Promise<{ winner: Contender; losers: Contender[] }> {
    const by = Math.max(deadline, this.#clock.monotonic() + SECOND / 2);
    // If the answer to the exchange is lost, its repeat no longer shows the predecessor.
    const seen = new Map([own, predecessor ?? own].map((each) => [each.addId, each]));
    for (let best = own; ;) {
      const ttl = best.isDone ? AFTERMATH : delay + LONGEST_HOLD;
      const before = parse(await this.#scope.record({ key, value: format(best), ttl }, by)) ?? best;
      seen.set(before.addId, before);
      if (before.number <= best.number) {
        // An add of format 1 has only its id for a name, and a mark on that would hit the winner too.
        const hasLost = ({ addId, isDone }: Contender): boolean =>
          !isDone && addId !== best.addId && addId !== best.id;
        return { winner: best, losers: [...seen.values()].filter(hasLost) };
      }
      // A later add was quicker, and gets the key back.
      best = before;
    }
  }

  async markReplaced(addId: string, delay: number, hasLostId: boolean = false): Promise<void> {
    const value = hasLostId ? LOST_ID : YES;
    await this.#scope.record({ key: replacedKey(addId), value, ttl: delay + LONGEST_HOLD });
  }

  /** Whether the add that has replaced it has the same id. */
  async hasLostId(envelope: Envelope): Promise<boolean> {
    const mark = await this.#scope.record({ key: replacedKey(addIdOf(envelope)) });
    return mark?.equals(LOST_ID) ?? false;
  }

  async isReplaced(envelope: Envelope): Promise<boolean> {
    return (await this.#scope.record({ key: replacedKey(addIdOf(envelope)) })) !== undefined;
  }

  /** Keeps a workflow replaceable through a wait of so many ms, which may be Infinity. */
  async prolong(envelope: Envelope, wait: number): Promise<void> {
    if (envelope.meta.once === undefined) return;
    const key = `once:${envelope.meta.once}`;
    const value = await this.#scope.record({ key });
    const holder = parse(value);
    if (value && holder?.addId === addIdOf(envelope) && !holder.isDone)
      await this.#scope.record({ key, when: value.toString(), value, ttl: wait + LONGEST_HOLD });
  }

  /** The message is leaving the queue. */
  async free(envelope: Envelope): Promise<void> {
    const addId = addIdOf(envelope);
    const key = envelope.meta.once && `once:${envelope.meta.once}`;
    const [record] = await Promise.all([
      key ? this.#scope.record({ key }) : undefined,
      this.#scope.record({ key: replacedKey(addId), when: '', value: YES, ttl: AFTERMATH }),
    ]);
    const holder = parse(record);
    if (!key || holder?.addId !== addId) return;
    const value = format({ ...holder, isDone: true });
    await this.#scope.record({ key, when: record?.toString(), value, ttl: AFTERMATH });
  }
}

function format({ id, isDone, addId, number }: Contender): Buffer {
  return Buffer.from([id, isDone ? 'done' : 'stored', addId, number].join('\n'));
}

/** A record of format 1 has only the first two lines. */
function parse(record: Buffer | undefined): Contender | undefined {
  if (!record) return undefined;
  const [id = '', state, addId = id, number = 0] = record.toString().split('\n');
  return { id, addId, number: Number(number), isDone: state === 'done' };
}
