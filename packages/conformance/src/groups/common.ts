import type { Queue, QueueOptions } from '@taskq/core';
import type { Abilities, Case } from '../trial.ts';

export const ONE_WORKER: Partial<QueueOptions> = { maxWorkers: 1, bufferSize: 0 };

export function workers(count: number): Partial<QueueOptions> {
  return { minWorkers: count, maxWorkers: count };
}

/** Adds each name as the args of a message, in the group that is its first letter. */
export async function addGrouped(queue: Queue, ...names: string[]): Promise<void> {
  await queue.addMany<string>('work', names, (name) => ({ group: name.charAt(0), id: name }));
}

export function inGroup(names: readonly string[], group: string): string[] {
  return names.filter((name) => name.startsWith(group));
}

/** The cases, for the targets that have an ability and whatever else each case asks for. */
export function given(ability: keyof Abilities, cases: readonly Case[]): Case[] {
  return cases.map((each) => ({
    ...each,
    when: (abilities) => abilities[ability] && (each.when?.(abilities) ?? true),
  }));
}

/** Counts the handlers that run at the same time, by any key. */
export class Overlap {
  readonly most: Record<string, number> = {};
  readonly #running: Record<string, number> = {};

  async during(key: string, work: Promise<unknown>): Promise<void> {
    const running = (this.#running[key] = (this.#running[key] ?? 0) + 1);
    this.most[key] = Math.max(this.most[key] ?? 0, running);
    try {
      await work;
    } finally {
      this.#running[key]--;
    }
  }
}
