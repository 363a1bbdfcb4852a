import type { Queue } from '../model/interfaces.ts';
import { mustBe } from '../model/options/check.ts';
import type { FactoryParts } from './factory-parts.ts';
import type { QueueParts } from './queue-parts.ts';

/** The key under which a `Queue` keeps its parts, for the rest of taskq. */
const INTERNALS = Symbol('taskq.internals');

export interface QueueInternals {
  readonly factory: FactoryParts;
  readonly parts: QueueParts;
}

export function attachInternals(queue: Queue, internals: QueueInternals): void {
  Object.defineProperty(queue, INTERNALS, { value: internals });
}

export function internalsOf(queue: unknown, label: string): QueueInternals {
  const internals = (queue as { [INTERNALS]?: QueueInternals } | null | undefined)?.[INTERNALS];
  if (!internals) throw mustBe(label, 'a queue from registerQueue', queue);
  return internals;
}

/** The tasks that a queue lists. */
export function taskNamesOf(queue: object): string[] {
  return [...internalsOf(queue, 'The queue').parts.config.tasks.keys()];
}
