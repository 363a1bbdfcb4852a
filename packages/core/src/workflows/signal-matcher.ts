import { getOrCreate } from '../util/collections.ts';
import type { ResultEntry, SignalEntry } from './entries.ts';
import type { History, Saved } from './history.ts';

export type WaitOutcome = Saved<SignalEntry | ResultEntry>;

/**
 * Decides which wait gets which signal. A wait takes the next signal of its name, unless its timeout
 * stands earlier in the journal. That depends on the order of the entries alone, so every replay
 * decides the same.
 */
export class SignalMatcher {
  readonly #history: History;
  readonly #onDecided: (op: string, outcome: WaitOutcome) => void;
  /** For each name, the waits that are undecided, oldest first, and how many signals are taken. */
  readonly #names = new Map<string, { readonly waits: Set<string>; taken: number }>();

  constructor(history: History, onDecided: (op: string, outcome: WaitOutcome) => void) {
    this.#history = history;
    this.#onDecided = onDecided;
  }

  addWait(name: string, op: string): void {
    getOrCreate(this.#names, name, () => ({ waits: new Set<string>(), taken: 0 })).waits.add(op);
    this.update(name, op);
  }

  /** The journal has a new signal of that name, or the timeout of the wait `timedOut`. */
  update(name: string, timedOut?: string): void {
    const state = this.#names.get(name);
    if (!state) return;
    const decide = (op: string, outcome: WaitOutcome): void => {
      state.waits.delete(op);
      this.#onDecided(op, outcome);
    };
    for (const op of state.waits) {
      const signal = this.#history.signals.get(name)?.[state.taken];
      if (!signal) break;
      const timeout = this.#timeoutOf(op);
      if (timeout && timeout.index < signal.index) {
        decide(op, timeout);
      } else {
        state.taken++;
        decide(op, signal);
      }
    }
    if (timedOut === undefined || !state.waits.has(timedOut)) return;
    const timeout = this.#timeoutOf(timedOut);
    if (timeout) decide(timedOut, timeout);
  }

  #timeoutOf(op: string): Saved<ResultEntry> | undefined {
    return this.#history.operations.get(op)?.lastResult;
  }
}
