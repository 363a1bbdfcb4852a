import { noCoordinator, quote, TaskqError } from '../model/errors.ts';
import type { Endings } from './endings.ts';
import type { JournalClient } from './journal-client.ts';
import type { Parents } from './parents.ts';
import type { Purges } from './purges.ts';
import type { Repairer } from './repairer.ts';
import type { Revivals } from './revivals.ts';
import type { WorkflowSignals } from './signals.ts';
import type { Starts } from './starts.ts';
import type { Turns } from './turns.ts';
import type { UnburiedChildren } from './unburied-children.ts';
import type { Wakeups } from './wakeups.ts';

/** The parts that serve one queue's workflows. `docs/architecture.md` says how they work together. */
export interface Workflows {
  readonly journals: JournalClient;
  readonly wakeups: Wakeups;
  readonly starts: Starts;
  readonly turns: Turns;
  readonly signals: WorkflowSignals;
  readonly parents: Parents;
  readonly unburied: UnburiedChildren | undefined;
  readonly endings: Endings;
  readonly revivals: Revivals;
  readonly repairer: Repairer;
  readonly purges: Purges;
}

/** A queue's workflows, which are missing unless its coordinator keeps journals. */
export interface OptionalWorkflows {
  readonly available: Workflows | undefined;
  /** Throws an error that names the feature if they are missing. */
  require(feature: string): Workflows;
}

export function optionalWorkflows(
  available: Workflows | undefined,
  names: { queue: string; backend: string; coordinator: string | undefined },
): OptionalWorkflows {
  return {
    available,
    require(feature) {
      if (available) return available;
      const what = `Queue ${quote(names.queue)}: ${feature}`;
      if (names.coordinator === undefined) throw noCoordinator(what, names.backend);
      throw new TaskqError(
        'UNSUPPORTED',
        `${what} needs a coordinator with "journals", and ${names.coordinator} has none`,
      );
    },
  };
}
