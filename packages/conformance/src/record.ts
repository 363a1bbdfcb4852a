import assert from 'node:assert/strict';
import { setTimeout as delay } from 'node:timers/promises';

/** How long to wait for something that should happen. A live service's counts can lag a minute. */
const PATIENCE = Number(process.env.TASKQ_CONFORMANCE_PATIENCE ?? 45_000);

/** Collects what happens, and lets a case wait for it. */
export class Recorder<T> {
  readonly items: T[] = [];
  /** When each item came. */
  readonly times: number[] = [];
  readonly #waiters = new Set<() => void>();

  readonly push = (item: T): void => {
    this.items.push(item);
    this.times.push(Date.now());
    for (const check of this.#waiters) check();
  };

  /** Resolves with the items once there are `count` of them. */
  reach(count: number): Promise<T[]> {
    return new Promise((resolve, reject) => {
      const late = new Error(`Waited in vain for ${count} events`);
      const timer = setTimeout(() => {
        late.message += `, and got ${this.items.length}`;
        reject(late);
      }, PATIENCE).unref();
      const check = (): void => {
        if (this.items.length < count) return;
        clearTimeout(timer);
        this.#waiters.delete(check);
        resolve(this.items);
      };
      this.#waiters.add(check);
      check();
    });
  }

  async first(): Promise<T> {
    return (await this.reach(1))[0] as T;
  }
}

/** Something that a handler waits for, until the case opens it. */
export class Latch {
  open: () => void = () => undefined;
  readonly opened: Promise<void> = new Promise((resolve) => (this.open = resolve));
}

export function aborted(signal: AbortSignal): Promise<unknown> {
  return new Promise((resolve) => {
    if (signal.aborted) resolve(signal.reason);
    else signal.addEventListener('abort', () => resolve(signal.reason));
  });
}

/** Repeats assertions about a state that announces no change, until they hold. */
export async function eventually(check: () => unknown): Promise<void> {
  const deadline = Date.now() + PATIENCE;
  for (;;) {
    try {
      await check();
      return;
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await delay(25);
    }
  }
}

export function range(count: number): number[] {
  return Array.from({ length: count }, (_, index) => index);
}

export function sorted<T extends string | number>(items: readonly T[]): T[] {
  return items.toSorted((a, b) => (a < b ? -1 : Number(a > b)));
}

export function only<T>(items: readonly T[]): T {
  assert.equal(items.length, 1);
  return items[0] as T;
}

export function codeOf(error: unknown): unknown {
  return (error as { code?: unknown }).code;
}

/** What a promise resolves with, or the code of its error. */
export function answerOf(promise: Promise<unknown>): Promise<unknown> {
  return promise.catch(codeOf);
}
