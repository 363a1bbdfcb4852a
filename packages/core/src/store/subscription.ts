import { toError } from '../model/errors.ts';
import { SECOND } from '../model/options/duration.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import { Alarm } from '../util/alarm.ts';
import type { CoordinatorScope } from './coordinator-scope.ts';

/** A piece of shared state, of which a process keeps a copy. */
export interface Followed {
  /** Reads the state from the coordinator. If that fails, it is tried again. */
  read(): Promise<void>;
  /** A signal of the scope has come, as `kind:subject`. */
  hear(kind: string, subject: string): void;
  /** The last listener has left, so the copy is no longer kept current. */
  forget(): void;
}

/** Keeps a copy of some shared state current, for as long as this process has a listener for it. */
export class Subscription<Listener> {
  readonly listeners: Set<Listener> = new Set();
  readonly #scope: CoordinatorScope;
  readonly #state: Followed;
  readonly #report: (error: Error) => void;
  readonly #retry: Alarm;
  #stopListening: (() => void) | undefined;

  constructor(
    scope: CoordinatorScope,
    state: Followed,
    clock: MonotonicClock,
    report: (error: Error) => void,
  ) {
    this.#scope = scope;
    this.#state = state;
    this.#report = report;
    this.#retry = new Alarm(clock, () => this.refresh());
  }

  get isActive(): boolean {
    return this.listeners.size > 0;
  }

  /** Returns the function that ends it. */
  join(listener: Listener): () => void {
    this.listeners.add(listener);
    if (!this.#stopListening) {
      this.#stopListening = this.#scope.listen({
        message: (bytes) => this.#state.hear(...splitSignal(bytes)),
        resync: () => this.refresh(),
      });
      this.refresh();
    }
    return () => {
      if (!this.listeners.delete(listener) || this.isActive) return;
      this.#stopListening?.();
      this.#stopListening = undefined;
      this.#retry.cancel();
      this.#state.forget();
    };
  }

  refresh(): void {
    this.#state.read().catch((error: unknown) => {
      if (!this.isActive) return;
      this.#report(toError(error));
      this.#retry.ringWithin(SECOND);
    });
  }
}

/** A signal is the text `kind:subject`. */
export function splitSignal(signal: Buffer | string): [kind: string, subject: string] {
  const [, kind = '', subject = ''] = /^([^:]*):?(.*)$/s.exec(signal.toString()) ?? [];
  return [kind, subject];
}
