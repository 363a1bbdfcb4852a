/**
 * A set in no order, whose members each remember their place in it. One member per message passes
 * through, and a `Set` would hash each and rebuild its table all the time.
 */
export class Bag<T extends { place: number }> {
  /** It keeps its length when members leave, since a bag that empties often would regrow each time. */
  #slots: (T | undefined)[] = [];
  #size = 0;

  get size(): number {
    return this.#size;
  }

  has(item: T): boolean {
    return item.place >= 0 && item.place < this.#size && this.#slots[item.place] === item;
  }

  /** The item must be in no bag. */
  add(item: T): void {
    this.#slots[(item.place = this.#size++)] = item;
  }

  delete(item: T): boolean {
    if (!this.has(item)) return false;
    const last = this.#slots[--this.#size] as T;
    this.#slots[(last.place = item.place)] = last;
    this.#slots[this.#size] = undefined;
    item.place = -1;
    return true;
  }

  clear(): void {
    this.#slots = [];
    this.#size = 0;
  }

  /** A copy, so the bag may change while it is gone through. */
  all(): T[] {
    return this.#slots.slice(0, this.#size) as T[];
  }
}
