import type { MonotonicClock } from '../ports/clock.ts';
import type { CoordinatorScope } from '../store/coordinator-scope.ts';
import { splitSignal, Subscription, type Followed } from '../store/subscription.ts';
import { noop } from '../util/async.ts';
import type { CancelMarks } from './cancel-marks.ts';
import type { GroupChanges } from './group-changes.ts';

export interface CancelListener {
  /** Each id comes with its mark, which means nothing for a store that has removed the message. */
  cancelled(marks: ReadonlyMap<string, number>): void;
  /** With `hasLostId`, the add that replaced it has the same id. */
  replaced(addId: string, hasLostId: boolean): void;
  /** The group was paused, purged or given other limits. With `null`, it is not known which one. */
  groupChanged(group: string | null): void;
}

export interface CancelSignalsParts {
  readonly scope: CoordinatorScope | undefined;
  readonly marks: CancelMarks | undefined;
  readonly groupChanges: GroupChanges | undefined;
  readonly clock: MonotonicClock;
  readonly report: (error: Error) => void;
}

/** Tells a queue's workers that a message which they may be holding must not simply start. */
export class CancelSignals {
  readonly #scope: CoordinatorScope | undefined;
  readonly #marks: CancelMarks | undefined;
  readonly #groupChanges: GroupChanges | undefined;
  readonly #subscription: Subscription<CancelListener> | undefined;

  constructor({ scope, marks, groupChanges, clock, report }: CancelSignalsParts) {
    const state: Followed = {
      read: async () => {
        if (marks) this.#tell(await marks.load());
        if (await groupChanges?.areNew()) this.#tellGroupChanged(null);
      },
      hear: (kind, subject) => this.#hear(kind, subject),
      forget: () => {
        marks?.unload();
        groupChanges?.forget();
      },
    };
    this.#scope = scope;
    this.#marks = marks;
    this.#groupChanges = groupChanges;
    this.#subscription = scope && new Subscription(scope, state, clock, report);
  }

  /** Returns the function that ends it. */
  follow(listener: CancelListener): () => void {
    return this.#subscription?.join(listener) ?? noop;
  }

  cancelled(id: string, mark: number = 0): Promise<void> {
    return this.#announce('cancel', `${mark}:${id}`);
  }

  replaced(addId: string, hasLostId: boolean): Promise<void> {
    return this.#announce(hasLostId ? 'superseded' : 'replaced', addId);
  }

  async groupChanged(group: string): Promise<void> {
    await this.#groupChanges?.note();
    await this.#announce('group', group);
  }

  /** Tells this process first, so that nothing starts here after the caller has gone on. */
  async #announce(kind: string, subject: string): Promise<void> {
    this.#hear(kind, subject);
    await this.#scope?.publish(Buffer.from(`${kind}:${subject}`));
  }

  #hear(kind: string, subject: string): void {
    if (kind === 'replaced' || kind === 'superseded') {
      for (const listener of this.#subscription?.listeners ?? [])
        listener.replaced(subject, kind === 'superseded');
    } else if (kind === 'group') {
      this.#tellGroupChanged(subject);
    } else if (kind === 'cancel') {
      const [mark, id] = splitSignal(subject);
      this.#marks?.note(id);
      this.#tell(new Map([[id, Number(mark)]]));
    }
  }

  #tellGroupChanged(group: string | null): void {
    for (const listener of this.#subscription?.listeners ?? []) listener.groupChanged(group);
  }

  #tell(marks: ReadonlyMap<string, number>): void {
    for (const listener of this.#subscription?.listeners ?? []) listener.cancelled(marks);
  }
}
