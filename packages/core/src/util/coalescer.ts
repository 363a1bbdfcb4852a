/** Turns what is submitted under one key within a moment into one piece of work, whose answer all share. */
export class Coalescer<Item, Answer> {
  readonly #work: (key: string, items: Item[]) => Promise<Answer>;
  readonly #open = new Map<string, { readonly items: Item[]; readonly answer: Promise<Answer> }>();
  readonly #defer: (callback: () => void) => void;
  #moment: Promise<void> | undefined;

  /** `defer` calls back when the moment is over. */
  constructor(
    defer: (callback: () => void) => void,
    work: (key: string, items: Item[]) => Promise<Answer>,
  ) {
    this.#defer = defer;
    this.#work = work;
  }

  /** `index` is the item's place among those of its key. */
  submit(key: string, item: Item): { index: number; answer: Promise<Answer> } {
    let group = this.#open.get(key);
    if (!group) {
      const items: Item[] = [];
      group = { items, answer: this.#endOfMoment().then(() => this.#work(key, items)) };
      this.#open.set(key, group);
    }
    return { index: group.items.push(item) - 1, answer: group.answer };
  }

  #endOfMoment(): Promise<void> {
    return (this.#moment ??= new Promise((resolve) =>
      this.#defer(() => {
        this.#moment = undefined;
        this.#open.clear();
        resolve();
      }),
    ));
  }
}
