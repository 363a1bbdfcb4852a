import { FREE_PROBE_INTERVAL } from '../../limits/breaker.ts';
import { SECOND } from '../../model/options/duration.ts';
import type { Unpark } from '../../ports/groups.ts';
import type { Ranked } from '../../util/ranked-heap.ts';

/** Unparked messages that have not come after this long may have gone to another worker. */
const PATIENCE = SECOND;
/** The wake-up that an unpark has set is put off well before it is due. */
const RENEW_AFTER_ARRIVAL = PATIENCE / 4;

/** How a consumer stands with the messages of a key and level. */
export interface Need {
  /** How many more it has use for. */
  readonly missing: number;
  /** It has none left at all. */
  readonly isDry: boolean;
  /** It must not leave a line that has more, or the queue would look empty. */
  readonly isDraining: boolean;
  /** It cannot run them, though other consumers may. */
  readonly hasOpenBreaker: boolean;
  /** Its breaker is open, and all that it has of them have had their free probe. */
  readonly lacksProbe: boolean;
}

/**
 * What one consumer knows of the parked messages of a key and level.
 *
 * A consumer _attends_ the line once it has parked a message or received one that was parked. It then
 * parks new messages of the key behind the others, and unparks some whenever it runs low. Unparked
 * messages go to whichever worker fetches them, so each unpark sets an early wake-up, which that
 * worker then puts off. If nobody attends the line, its wake-up unparks messages until somebody does.
 *
 * A consumer whose unparked messages do not come leaves the line. It may only have been too busy to
 * fetch them, so the next new message of the key still goes behind the others, and it attends again.
 * It never leaves with the wake-up put off, or the line would stand still until then. It asks once more.
 */
export class ParkedLine implements Ranked {
  readonly name: string;
  readonly level: number;
  isAttended = false;
  /** It was left while it had messages, and nothing has been heard of it since. */
  isInDoubt = false;
  rank = 0;
  position = -1;

  readonly #parkFor: number;
  #isAsking = false;
  /** Until when it waits for the messages that it has unparked. */
  #expectsUntil = 0;
  /** By what it has last done, the line's wake-up may be a whole lease away. */
  #mayWakeLate = false;
  #renewAt = Infinity;
  #offerAt = 0;
  #lastUnparkAt = -Infinity;
  /** When to unpark a message for the breaker's next free probe. */
  #probeAt = Infinity;
  /** Parks that the backend has yet to confirm, and whether the answer to come may have missed one. */
  #parking = 0;
  #mayHaveMissedOne = false;
  /** The line was found empty, so asking is in vain until one of those parks is confirmed. */
  #awaitsPark = false;

  constructor(name: string, level: number, parkFor: number) {
    this.name = name;
    this.level = level;
    this.#parkFor = parkFor;
  }

  /** When `plan` next has something to do, if nothing else happens. */
  nextPlanAt(now: number): number {
    if (!this.#mayAsk) return Infinity;
    const ahead = (time: number): number => (time > now ? time : Infinity);
    return Math.min(this.#renewAt, ahead(this.#expectsUntil), ahead(this.#probeAt));
  }

  noteParking(now: number): void {
    this.isAttended = this.#mayHaveMissedOne = this.#mayWakeLate = true;
    this.isInDoubt = false;
    this.#parking++;
    this.#renewAt = Math.min(this.#renewAt, now + this.#parkFor / 3);
  }

  /**
   * A park that arrives after `abandon` may find the line empty, and set a wake-up that is a whole lease
   * away. So after the last such park, this returns the call that brings it forward again.
   */
  noteParked(): Unpark | undefined {
    this.#parking--;
    this.#awaitsPark = false;
    return this.#parking === 0 && !this.isAttended ? this.#earlyWakeUp : undefined;
  }

  noteArrival(now: number): void {
    this.isAttended = true;
    this.isInDoubt = this.#awaitsPark = false;
    this.#expectsUntil = 0;
    this.#renewAt = Math.min(this.#renewAt, now + RENEW_AFTER_ARRIVAL);
  }

  plan(need: Need, now: number): Unpark | undefined {
    const { missing, isDry, isDraining, hasOpenBreaker, lacksProbe } = need;
    if (!this.#mayAsk) return undefined;
    if (this.#expectsUntil > 0 && (isDry || hasOpenBreaker) && now >= this.#expectsUntil) {
      if (!this.#mayWakeLate && !isDraining) {
        this.#leave();
        this.isInDoubt = !hasOpenBreaker;
        return undefined;
      }
      this.#expectsUntil = this.#offerAt = 0;
    }
    // One message now and then lets another consumer find the line, and costs a lone one little.
    this.#probeAt = lacksProbe ? this.#lastUnparkAt + FREE_PROBE_INTERVAL : Infinity;
    const offered = Number(hasOpenBreaker && now >= Math.min(this.#offerAt, this.#probeAt));
    const count = this.#expectsUntil > 0 ? 0 : Math.max(missing, offered);
    if (count === 0 && now < this.#renewAt) return undefined;

    this.#isAsking = true;
    this.#mayHaveMissedOne = this.#parking > 0;
    this.#mayWakeLate = this.#mayHaveMissedOne || count === 0;
    this.#renewAt = now + this.#parkFor / 3;
    if (count > 0) {
      [this.#expectsUntil, this.#offerAt] = [now + PATIENCE, this.#renewAt];
      this.#lastUnparkAt = now;
    }
    return { line: this.name, count, wakeIn: count > 0 ? PATIENCE : this.#parkFor };
  }

  /**
   * The call of `abandon` may have overtaken this one, which then put the wake-up off again. If so, this
   * returns the call that brings it forward.
   */
  noteAnswer(hasMore: boolean | undefined): Unpark | undefined {
    this.#isAsking = false;
    if (hasMore === undefined) this.#mayWakeLate = true;
    if (hasMore !== false)
      return this.#mayWakeLate && !this.isAttended ? this.#earlyWakeUp : undefined;
    this.#expectsUntil = 0;
    this.#awaitsPark = this.#parking > 0;
    if (!this.#mayHaveMissedOne) this.#leave();
    return undefined;
  }

  /** Leaves at once. Returns the call that makes the line wake up soon, for another consumer to find it. */
  abandon(): Unpark | undefined {
    if (!this.isAttended) return undefined;
    this.#leave();
    // A pause may be over before the wake-up, and the key's new messages would then come first.
    this.isInDoubt = true;
    return this.#earlyWakeUp;
  }

  get #earlyWakeUp(): Unpark {
    return { line: this.name, count: 0, wakeIn: PATIENCE };
  }

  get #mayAsk(): boolean {
    return this.isAttended && !this.#isAsking && !this.#awaitsPark;
  }

  #leave(): void {
    this.isAttended = false;
    this.#expectsUntil = 0;
    this.#renewAt = Infinity;
  }
}
