import { SECOND } from '../model/options/duration.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import type { CoordinatorScope } from '../store/coordinator-scope.ts';
import { Subscription, type Followed } from '../store/subscription.ts';
import { Alarm } from '../util/alarm.ts';
import { noop } from '../util/async.ts';
import { JOINED, LEFT } from './event-wire.ts';

/** No signal comes when the process of a listener dies. */
const RECHECK_AFTER = 30 * SECOND;
/** Without a consumer, as with `queue.reserve`, nothing keeps an answer current. */
const UNFOLLOWED_LIFETIME = SECOND;

export interface AudienceParts {
  readonly queueScope: CoordinatorScope;
  readonly eventScope: CoordinatorScope;
  /** Its listeners are left out. */
  readonly origin: string;
  readonly clock: MonotonicClock;
  readonly report: (error: Error) => void;
  /** The listeners have been read. With `isLate`, some are among them whose signal never came. */
  readonly onRead: (isLate: boolean) => void;
}

/** Who in other processes listens to a queue's events, as far as this worker knows. */
export class Audience {
  isKnown = false;

  readonly #parts: AudienceParts;
  readonly #subscription: Subscription<object>;
  readonly #recheck: Alarm;
  /** The id that each listener follows, and how many follow each id. '' stands for all. */
  readonly #idsByName = new Map<string, string>();
  readonly #countsById = new Map<string, number>();
  /** For each read under way, what has been heard since it began. That is newer than its answer. */
  readonly #heardDuringReads = new Set<Map<string, string | undefined>>();
  #isFollowed = false;
  #readAt = -Infinity;
  #reading: Promise<void> = Promise.resolve();

  constructor(parts: AudienceParts) {
    const { queueScope, clock, report } = parts;
    const state: Followed = {
      read: () => (this.#reading = this.#read()),
      hear: (kind, subject) => this.#hear(kind, subject),
      forget: () => {
        this.#isFollowed = false;
        this.#recheck.cancel();
      },
    };
    this.#parts = parts;
    this.#subscription = new Subscription(queueScope, state, clock, report);
    this.#recheck = new Alarm(clock, () => this.#subscription.refresh());
  }

  /** Keeps it current, until the function that it returns is called. */
  follow(): () => void {
    if (!this.#isFollowed) this.isKnown = false;
    this.#isFollowed = true;
    return this.#subscription.join({});
  }

  get isEmpty(): boolean {
    return this.#idsByName.size === 0;
  }

  /** Resolves once the latest read has ended, however it has. */
  whenRead(): Promise<void> {
    return this.#reading.catch(noop);
  }

  /** Also true while that is not known. */
  mayWant(id: string): boolean {
    if (!this.#isFollowed) this.#readIfOld();
    const counts = this.#countsById;
    return !this.isKnown || (counts.size > 0 && (counts.has('') || counts.has(id)));
  }

  #readIfOld(): void {
    const now = this.#parts.clock.monotonic();
    if (now < this.#readAt + UNFOLLOWED_LIFETIME) return;
    this.#readAt = now;
    this.isKnown = false;
    (this.#reading = this.#read()).catch(noop);
  }

  async #read(): Promise<void> {
    const heard = new Map<string, string | undefined>();
    this.#heardDuringReads.add(heard);
    try {
      const marks = await this.#parts.eventScope.marks();
      const listeners = new Map<string, string | undefined>([...marks, ...heard]);
      const before = new Set(this.#idsByName.keys());
      for (const name of before) this.#set(name, undefined);
      for (const [name, id] of listeners) this.#set(name, id);
      const isLate = this.isKnown && [...this.#idsByName.keys()].some((name) => !before.has(name));
      this.isKnown = true;
      this.#parts.onRead(isLate);
    } finally {
      this.#heardDuringReads.delete(heard);
    }
  }

  #hear(kind: string, subject: string): void {
    if (kind !== JOINED && kind !== LEFT) return;
    const space = subject.indexOf(' ');
    const [name, id] = [
      subject.slice(0, space),
      kind === JOINED ? subject.slice(space + 1) : undefined,
    ];
    for (const heard of this.#heardDuringReads) heard.set(name, id);
    this.#set(name, id);
  }

  #set(name: string, id: string | undefined): void {
    if (name.startsWith(`${this.#parts.origin}.`)) return;
    const before = this.#idsByName.get(name);
    if (before !== undefined) this.#count(before, -1);
    if (id === undefined) return void this.#idsByName.delete(name);
    this.#idsByName.set(name, id);
    this.#count(id, 1);
    if (this.#isFollowed) this.#recheck.ringWithin(RECHECK_AFTER);
  }

  #count(id: string, change: number): void {
    const count = (this.#countsById.get(id) ?? 0) + change;
    if (count > 0) this.#countsById.set(id, count);
    else this.#countsById.delete(id);
  }
}
