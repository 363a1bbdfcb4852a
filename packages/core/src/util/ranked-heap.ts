export interface Ranked {
  rank: number;
  /** Its index in the heap that it is in, or -1. */
  position: number;
}

/** A min-heap whose members remember their position, so that any of them can be moved or removed. */
export class RankedHeap<T extends Ranked> {
  readonly #items: T[] = [];

  get size(): number {
    return this.#items.length;
  }

  sorted(): T[] {
    return this.#items.toSorted((a, b) => a.rank - b.rank);
  }

  peek(): T | undefined {
    return this.#items[0];
  }

  /** Adds the item, or moves it if it is here already. It must be in no other heap. */
  set(item: T, rank: number): void {
    item.rank = rank;
    if (item.position < 0) item.position = this.#items.push(item) - 1;
    if (this.#items.length > 1) this.#restore(item);
  }

  delete(item: T): void {
    if (item.position < 0 || this.#items[item.position] !== item) return;
    const last = this.#items.pop() as T;
    if (last !== item) {
      this.#items[(last.position = item.position)] = last;
      this.#restore(last);
    }
    item.position = -1;
  }

  #restore(item: T): void {
    const items = this.#items;
    while (item.position > 0) {
      const parent = items[(item.position - 1) >> 1] as T;
      if (parent.rank <= item.rank) break;
      this.#swap(item, parent);
    }
    for (;;) {
      const left = items[2 * item.position + 1];
      const right = items[2 * item.position + 2];
      const child = left && right && right.rank < left.rank ? right : left;
      if (!child || item.rank <= child.rank) return;
      this.#swap(item, child);
    }
  }

  #swap(a: T, b: T): void {
    const { position } = a;
    this.#items[(a.position = b.position)] = a;
    this.#items[(b.position = position)] = b;
  }
}
