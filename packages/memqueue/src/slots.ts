import type { SlotGrant, SlotRequest } from '@taskq/core';
import { sum } from '@taskq/core/internal';

interface Holder {
  held: number;
  wanted: number;
  /** Its place in line for a slot beyond the even share. */
  turn: number;
  wantsUntil: number;
  holdsUntil: number;
}

/** The holders of one concurrency limit. */
export class SlotTable {
  readonly #holders = new Map<string, Holder>();
  #turns = 0;

  get isEmpty(): boolean {
    return this.#holders.size === 0;
  }

  sync({ holder, limit, busy, wanted, lease, patience }: SlotRequest, now: number): SlotGrant {
    const before = this.#holders.get(holder);
    this.#holders.delete(holder);
    for (const [name, other] of this.#holders) {
      if (other.holdsUntil <= now) this.#holders.delete(name);
      else if (other.wantsUntil <= now) other.wanted = other.held;
    }
    const others = [...this.#holders.values()];
    const contended = others.some((other) => other.wanted > other.held);
    if (wanted === 0) return { allowed: 0, contended };

    const { level, spare } = evenShare(limit, [wanted, ...others.map((other) => other.wanted)]);
    const turn = before && before.held <= level ? before.turn : ++this.#turns;
    const ahead = others.filter((other) => other.wanted > level && other.turn < turn).length;
    const free = limit - sum(others.map((other) => other.held));
    const allowed = Math.max(0, Math.min(wanted, level + Number(ahead < spare), free));
    const held = Math.max(busy, allowed);
    this.#holders.set(holder, {
      held,
      wanted,
      turn,
      wantsUntil: now + patience,
      holdsUntil: now + lease,
    });
    return { allowed, contended };
  }
}

/** The most that everyone can have, and how many slots that leaves. */
function evenShare(limit: number, demands: number[]): { level: number; spare: number } {
  let left = limit;
  let unserved = demands.length;
  for (const demand of demands.sort((a, b) => a - b)) {
    if (demand * unserved > left)
      return { level: Math.floor(left / unserved), spare: left % unserved };
    left -= demand;
    unserved--;
  }
  return { level: limit, spare: 0 };
}
