import type { Envelope } from '../codec/envelope.ts';
import { DAY } from '../model/options/duration.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import type { CoordinatorScope } from '../store/coordinator-scope.ts';
import { BloomFilter } from '../util/bloom-filter.ts';

/** As long as any backend keeps a message that nobody receives. */
const MARK_TTL = 30 * DAY;
/** The least step that a date in ms is sure to show. */
const STEP = 0.001;

export function markCovers(mark: number | undefined, { meta }: Envelope): boolean {
  return mark !== undefined && mark >= (meta.stamp ?? 0);
}

/**
 * For a store that cannot remove a message: a mark on its id tells whoever receives it to drop it.
 *
 * A mark is a number that rises with each cancel of the id, and an add is stamped just above the mark
 * that it finds. So their order does not depend on the clocks of those who made them.
 */
export class CancelMarks {
  readonly #scope: CoordinatorScope;
  readonly #clock: MonotonicClock;
  /** The marked ids, for as long as this process follows the cancels. */
  #filter: BloomFilter | undefined;
  #isLoaded = false;

  constructor(scope: CoordinatorScope, clock: MonotonicClock) {
    this.#scope = scope;
    this.#clock = clock;
  }

  /** Gives the new mark. */
  async write(id: string): Promise<number> {
    const mark = Math.max(this.#clock.now(), ((await this.#read(id)) ?? 0) + 2 * STEP);
    await this.#scope.mark({ name: id, value: String(mark), ttl: MARK_TTL });
    return mark;
  }

  /** The stamp by which the cancels so far spare an add. Undefined if there were none. It never rejects. */
  stampFor(id: string, deadline: number): Promise<number | undefined> {
    const date = this.#clock.now();
    return this.#read(id, deadline).then(
      (mark) => (mark === undefined ? undefined : mark + STEP),
      // An add does not need the coordinator, and the date is right where the clocks agree.
      () => date,
    );
  }

  /** Without a call. If so, `covers` must be asked. */
  mayCover(id: string): boolean {
    return !this.#isLoaded || this.#filter?.mayHave(id) === true;
  }

  async covers(envelope: Envelope): Promise<boolean> {
    return markCovers(await this.#read(envelope.id), envelope);
  }

  /** The message is gone. Its mark stays if it has a stamp, since other adds of its id may follow it. */
  async dropped({ id, meta }: Envelope): Promise<void> {
    if (meta.stamp !== undefined || !this.mayCover(id)) return;
    await this.#scope.mark({ name: id, value: '', ttl: 0 });
    // Workers of format 1 keep every mark until they hear this.
    await this.#scope.publish(Buffer.from(`dropped:${id}`));
  }

  /** Gives all marks. From then on, each new one must be passed to `note`. */
  async load(): Promise<Map<string, number>> {
    const filter = (this.#filter ??= new BloomFilter());
    const marks = new Map<string, number>();
    for (const [id, mark] of await this.#scope.marks()) {
      filter.add(id);
      marks.set(id, Number(mark));
    }
    if (filter === this.#filter) this.#isLoaded = true;
    return marks;
  }

  note(id: string): void {
    this.#filter?.add(id);
  }

  unload(): void {
    this.#filter = undefined;
    this.#isLoaded = false;
  }

  async #read(id: string, deadline?: number): Promise<number | undefined> {
    const mark = await this.#scope.readMark(id, deadline);
    return mark === undefined ? undefined : Number(mark);
  }
}
