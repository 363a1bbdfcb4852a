/** A ring buffer: `Array.shift` is linear once an array is large. */
export class Deque<T> {
  #slots: (T | undefined)[] = new Array<T | undefined>(16);
  #head = 0;
  #length = 0;

  get length(): number {
    return this.#length;
  }

  at(index: number): T | undefined {
    return index < this.#length ? this.#slots[this.#slot(index)] : undefined;
  }

  push(item: T): void {
    this.#makeRoom();
    this.#slots[this.#slot(this.#length++)] = item;
  }

  unshift(item: T): void {
    this.#makeRoom();
    this.#head = this.#slot(-1);
    this.#slots[this.#head] = item;
    this.#length++;
  }

  shift(): T | undefined {
    if (this.#length === 0) return undefined;
    const item = this.#slots[this.#head];
    this.#slots[this.#head] = undefined;
    this.#head = this.#slot(1);
    this.#length--;
    return item;
  }

  toArray(): T[] {
    return Array.from({ length: this.#length }, (_, index) => this.at(index) as T);
  }

  /** Removes everything from `index` on, and returns it in order. */
  cut(index = 0): T[] {
    const removed: T[] = [];
    for (let i = index; i < this.#length; i++) {
      removed.push(this.#slots[this.#slot(i)] as T);
      this.#slots[this.#slot(i)] = undefined;
    }
    this.#length -= removed.length;
    return removed;
  }

  #slot(index: number): number {
    return (this.#head + index) & (this.#slots.length - 1);
  }

  #makeRoom(): void {
    if (this.#length < this.#slots.length) return;
    const slots = new Array<T | undefined>(this.#length * 2);
    for (let i = 0; i < this.#length; i++) slots[i] = this.at(i);
    this.#slots = slots;
    this.#head = 0;
  }
}
