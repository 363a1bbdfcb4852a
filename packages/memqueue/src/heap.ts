/** A binary min-heap. */
export class Heap<T> {
  readonly #items: T[] = [];
  readonly #compare: (a: T, b: T) => number;

  constructor(compare: (a: T, b: T) => number) {
    this.#compare = compare;
  }

  get size(): number {
    return this.#items.length;
  }

  peek(): T | undefined {
    return this.#items[0];
  }

  push(item: T): void {
    let index = this.#items.length;
    while (index > 0) {
      const parent = (index - 1) >> 1;
      if (this.#compare(this.#at(parent), item) <= 0) break;
      this.#items[index] = this.#at(parent);
      index = parent;
    }
    this.#items[index] = item;
  }

  pop(): T | undefined {
    const top = this.#items[0];
    const last = this.#items.pop();
    const { length } = this.#items;
    if (last === undefined || length === 0) return top;
    let index = 0;
    for (let child = 1; child < length; child = 2 * index + 1) {
      if (child + 1 < length && this.#compare(this.#at(child + 1), this.#at(child)) < 0) child++;
      if (this.#compare(last, this.#at(child)) <= 0) break;
      this.#items[index] = this.#at(child);
      index = child;
    }
    this.#items[index] = last;
    return top;
  }

  /** Empties the heap, and returns its items in no order. */
  clear(): T[] {
    return this.#items.splice(0);
  }

  sorted(): T[] {
    return this.#items.toSorted(this.#compare);
  }

  #at(index: number): T {
    return this.#items[index] as T;
  }
}
