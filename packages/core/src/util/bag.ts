/**
 * A set in no order, whose members each remember their place in it. One member per message passes
 * through, and a `Set` would hash each and rebuild its table all the time.
 */
export class Bag<T extends { place: number }> {
  readonly #items: T[] = [];

  get size(): number {
    return this.#items.length;
  }

  has(item: T): boolean {
    return item.place >= 0 && this.#items[item.place] === item;
  }

  /** The item must be in no bag. */
  add(item: T): void {
    item.place = this.#items.push(item) - 1;
  }

  delete(item: T): boolean {
    if (!this.has(item)) return false;
    const last = this.#items.pop() as T;
    if (last !== item) this.#items[(last.place = item.place)] = last;
    item.place = -1;
    return true;
  }

  clear(): void {
    this.#items.length = 0;
  }

  /** A copy, so the bag may change while it is gone through. */
  all(): T[] {
    return [...this.#items];
  }
}
