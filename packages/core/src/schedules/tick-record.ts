import { DAY } from '../model/options/duration.ts';
import type { CoordinatorScope } from '../store/coordinator-scope.ts';

const TTL = 400 * DAY;

/** How far the fleet has come with a schedule. */
export interface LastTick {
  readonly date: number;
  /** When the pattern of that time was next due. No tick can have been missed before that. */
  readonly nextDue: number;
}

/** Keeps a schedule's last tick at the coordinator, so that another process can catch up from it. */
export class TickRecord {
  readonly #scope: CoordinatorScope;
  readonly #dateKey: string;
  /** A record of its own, since format 1 reads the first as one number. */
  readonly #nextKey: string;

  constructor(scope: CoordinatorScope, id: string) {
    this.#scope = scope;
    this.#dateKey = `schedule:${id}`;
    this.#nextKey = `schedule-next:${id}`;
  }

  async read(): Promise<LastTick | undefined> {
    const [last, next] = await Promise.all([
      this.#scope.record({ key: this.#dateKey }),
      this.#scope.record({ key: this.#nextKey }),
    ]);
    if (!last) return undefined;
    const date = Number(last.toString());
    const [writtenWith, nextDue = date] = next?.toString().split(' ').map(Number) ?? [];
    return { date, nextDue: writtenWith === date ? nextDue : date };
  }

  async write({ date, nextDue }: LastTick, when: 'always' | 'if there is one'): Promise<void> {
    const common = { ttl: TTL, when: when === 'always' ? undefined : '' };
    await Promise.all([
      this.#scope.record({ ...common, key: this.#dateKey, value: Buffer.from(`${date}`) }),
      this.#scope.record({
        ...common,
        key: this.#nextKey,
        value: Buffer.from(`${date} ${nextDue}`),
      }),
    ]);
  }
}
