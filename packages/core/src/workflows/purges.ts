import type { CoordinatorScope } from '../store/coordinator-scope.ts';
import type { Repairer } from './repairer.ts';

/** The scope whose marks say which queues have children in which others. */
export const CHILD_QUEUES = 'workflows.children';

export interface PurgesParts {
  readonly queue: string;
  readonly scope: () => CoordinatorScope;
  readonly repairerOf: (queue: string) => Pick<Repairer, 'openStems' | 'afterPurge'>;
}

/** Tells workflows of a purge at once. The checks of the repairer would find out only later. */
export class Purges {
  readonly #parts: PurgesParts;

  constructor(parts: PurgesParts) {
    this.#parts = parts;
  }

  /** A workflow of this queue is about to add a child to that one. */
  noteChildQueue(name: string): Promise<void> {
    const { queue, scope } = this.#parts;
    return scope().mark({ name: `${name} ${queue}`, value: '', ttl: Infinity });
  }

  /** This queue has been purged, or one of its groups has. */
  async purged(isWhole: boolean): Promise<void> {
    const { queue, scope, repairerOf } = this.#parts;
    const parents = [...(await scope().marks()).keys()]
      .filter((pair) => pair.startsWith(`${queue} `))
      .map((pair) => pair.slice(queue.length + 1));
    // Before any workflow hears of the purge, since it may then add another child to this queue.
    const stems = new Set<string>();
    if (isWhole)
      for (const name of parents)
        for (const stem of await repairerOf(name).openStems()) stems.add(stem);
    for (const name of [queue, ...parents]) await repairerOf(name).afterPurge({ queue, stems });
  }
}
