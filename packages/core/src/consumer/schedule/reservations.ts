import type { TrackedCondition, WaitingLine } from './waiting-line.ts';

/**
 * The workers that one queue keeps for work whose permits are a round trip away. Each reservation
 * also counts against the conditions of its work, so that younger work cannot take those permits.
 */
export class Reservations {
  workers = 0;
  /** Whether one of them is for work whose token is not due yet. */
  hasOneAhead = false;
  /** The conditions of the whole queue. */
  readonly #ofQueue: readonly TrackedCondition[];
  readonly #lines = new Set<WaitingLine>();

  constructor(ofQueue: readonly TrackedCondition[]) {
    this.#ofQueue = ofQueue;
  }

  /** Whether the queue's conditions could allow one more start. */
  queueHasRoom(now: number): boolean {
    return haveRoom(this.#ofQueue, now);
  }

  lineHasRoom(line: WaitingLine, now: number): boolean {
    return haveRoom(line.conditions, now);
  }

  /** Whether the line's first work has all its permits at hand. */
  canStart(line: WaitingLine, now: number): boolean {
    return (
      line.reserved === 0 && havePermits(line.conditions, now) && havePermits(this.#ofQueue, now)
    );
  }

  /** For the line's next work. */
  add(line: WaitingLine, now: number): void {
    const all = [...line.conditions, ...this.#ofQueue];
    const hasSlots = havePermits(
      all.filter(({ condition }) => condition.kind !== 'tokens'),
      now,
    );
    for (const tracked of all) {
      tracked.reserved++;
      if (hasSlots || tracked.condition.kind !== 'tokens') tracked.ready++;
    }
    line.reserved++;
    this.workers++;
    this.#lines.add(line);
  }

  /** For work whose token is due shortly: a worker, and the queue's slot. */
  addAhead(): void {
    for (const tracked of this.#ofQueue) {
      if (tracked.condition.kind !== 'slots') continue;
      tracked.reserved++;
      tracked.ready++;
    }
    this.hasOneAhead = true;
    this.workers++;
  }

  /** For a line that can go no further until the reservations are dropped. */
  setAside(line: WaitingLine): void {
    this.#lines.add(line);
  }

  /** Drops them all, and gives the lines that had any or were set aside. */
  clear(): WaitingLine[] {
    if (this.workers === 0 && this.#lines.size === 0) return [];
    const lines = [...this.#lines];
    for (const line of lines) {
      line.reserved = 0;
      for (const tracked of line.conditions) tracked.reserved = tracked.ready = 0;
    }
    for (const tracked of this.#ofQueue) tracked.reserved = tracked.ready = 0;
    this.#lines.clear();
    this.workers = 0;
    this.hasOneAhead = false;
    return lines;
  }
}

function haveRoom(conditions: readonly TrackedCondition[], now: number): boolean {
  for (const { condition, reserved } of conditions) {
    if (condition.capacity(now) <= reserved) return false;
  }
  return true;
}

function havePermits(conditions: readonly TrackedCondition[], now: number): boolean {
  for (const { condition, reserved } of conditions) {
    if (condition.available(now) <= reserved) return false;
  }
  return true;
}
