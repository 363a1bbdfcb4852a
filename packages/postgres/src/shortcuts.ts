/** In a backlog, a fetch looks for messages that were committed late only this often, in ms. */
const RESCAN_AFTER = 1000;

/** The pause after a look is at least this many times as long as the look took. */
const PAUSE_FACTOR = 10;

/** A look for events that takes no more ms than this is made in every fetch. */
const SLOW_LOOK = 20;

export interface Shortcut {
  /** The due time of the last plain message that was taken. The fetch goes on from there. */
  readonly skipTo?: string | undefined;
  /** The fetch does not look for leases that have ended, and the like. */
  readonly skipsEvents?: true | undefined;
}

export interface FetchReport {
  readonly isFull: boolean;
  readonly lastDueAt: string | null;
  /** Both in ms. */
  readonly took: number;
  readonly eventsTook: number;
}

/**
 * Decides what a fetch in a backlog may leave out. An index begins with the entries of all messages
 * that have run since the last vacuum, and an old snapshot makes vacuum keep millions of them. Reading
 * past those in every fetch would take all of the server's time.
 */
export class Shortcuts {
  #isInBacklog = false;
  #skipTo: string | undefined;
  #rescanAt = -Infinity;
  #eventsAt = -Infinity;

  at(now: number): Shortcut {
    if (!this.#isInBacklog) return {};
    return {
      skipTo: now < this.#rescanAt ? this.#skipTo : undefined,
      skipsEvents: now < this.#eventsAt || undefined,
    };
  }

  note(used: Shortcut, { isFull, lastDueAt, took, eventsTook }: FetchReport, now: number): void {
    this.#isInBacklog = isFull;
    this.#skipTo = lastDueAt ?? used.skipTo;
    if (!used.skipTo) this.#rescanAt = now + Math.max(RESCAN_AFTER, PAUSE_FACTOR * took);
    if (!used.skipsEvents && eventsTook > SLOW_LOOK)
      this.#eventsAt = now + PAUSE_FACTOR * eventsTook;
  }
}
