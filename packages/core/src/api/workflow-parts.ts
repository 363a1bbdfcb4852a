import { cancel, type CancelParts } from '../adds/cancel.ts';
import type { Withdrawals } from '../adds/withdrawals.ts';
import { mustBe } from '../model/options/check.ts';
import { queueName } from '../model/options/names.ts';
import type { QueueConfig } from '../model/options/queue.ts';
import type { Debounces } from '../once/debounces.ts';
import type { Producer } from '../producer/producer.ts';
import type { CoordinatorScope } from '../store/coordinator-scope.ts';
import type { Layout } from '../store/layout.ts';
import { Children, type ChildQueue } from '../workflows/children.ts';
import { Endings } from '../workflows/endings.ts';
import { JournalClient } from '../workflows/journal-client.ts';
import { Parents } from '../workflows/parents.ts';
import { CHILD_QUEUES, Purges } from '../workflows/purges.ts';
import { Repairer } from '../workflows/repairer.ts';
import { ReplacedJournals } from '../workflows/replaced-journals.ts';
import { Revivals } from '../workflows/revivals.ts';
import { WorkflowSignals } from '../workflows/signals.ts';
import { Starts } from '../workflows/starts.ts';
import { Turns } from '../workflows/turns.ts';
import { UnburiedChildren } from '../workflows/unburied-children.ts';
import { openWakeups } from '../workflows/wakeups.ts';
import {
  optionalWorkflows,
  type OptionalWorkflows,
  type Workflows,
} from '../workflows/workflows.ts';
import type { FactoryParts } from './factory-parts.ts';

/** What workflows use of any queue of their factory. */
export interface OtherQueue extends CancelParts {
  readonly producer: Producer;
  readonly workflows: OptionalWorkflows;
}

interface Needs extends Pick<CancelParts, 'store' | 'results' | 'claims'> {
  readonly config: Pick<QueueConfig, 'name' | 'deadLetters'>;
  readonly layout: Layout;
  readonly coordinator: { readonly scope: CoordinatorScope | undefined };
  readonly debounces: Debounces | undefined;
  readonly withdrawals: Withdrawals | undefined;
  readonly queueNamed: (name: string) => OtherQueue;
  readonly report: (error: Error) => void;
}

export function buildWorkflows(factory: FactoryParts, needs: Needs): OptionalWorkflows {
  const { backend, coordinator, caller } = factory;
  const { config, report } = needs;
  const journals =
    coordinator?.journals && new JournalClient(coordinator.journals, config.name, caller, report);
  return optionalWorkflows(journals && buildAvailable(factory, needs, journals), {
    queue: config.name,
    backend: backend.name,
    coordinator: coordinator?.name,
  });
}

function buildAvailable(factory: FactoryParts, needs: Needs, journals: JournalClient): Workflows {
  const { clock, nextId, scopes, replays } = factory;
  const { config, store, layout, results, claims, debounces, queueNamed, report } = needs;
  const queue = config.name;
  const workflowsOf = (name: string): Workflows => queueNamed(name).workflows.require('A workflow');
  const common = { store, journals, clock, nextId, report };

  const wakeups = openWakeups({ ...common, layout });
  const { keepsMessages } = wakeups;
  const { scope } = needs.coordinator;
  const replaced = keepsMessages || !scope ? undefined : new ReplacedJournals(scope);
  const children = new Children({
    queue,
    queueNamed: (name) => asChildQueue(queueNamed(name)),
    noteChildQueue: (name) => purges.noteChildQueue(name),
    isBeingPurged: (name) => purges.isUnderWay(name),
    clock,
    report,
  });
  const parents = new Parents(workflowsOf, clock);
  const endings = new Endings({
    ...common,
    keepsMessages,
    replaced,
    children,
    parents,
    wakeups,
    results,
    claims,
    deadLetterAge: config.deadLetters.maxAge,
  });
  const { withdrawals } = needs;
  const starts = new Starts({ ...common, replaced, wakeups, endings, withdrawals, claims });
  const repairer = new Repairer({ ...common, wakeups, endings, children, parents });
  const purges: Purges = new Purges({
    queue,
    scope: () => scopes.named(CHILD_QUEUES, 'A workflow'),
    keepsMessages,
    journals,
    endings,
    parents,
    repairer,
    purgesOf: (name) => workflowsOf(name).purges,
  });
  return {
    journals,
    wakeups,
    starts,
    turns: new Turns({
      ...common,
      replaced,
      endings,
      queue,
      queueName: (given, label) => nameOfQueue(factory, given, label),
      wakeups,
      starts,
      children,
      claims,
      debounces,
      results,
      cache: replays,
    }),
    signals: new WorkflowSignals({ ...common, wakeups, starts }),
    parents,
    unburied: scope && new UnburiedChildren(scope),
    endings,
    revivals: new Revivals({ ...common, wakeups, starts, children }),
    repairer,
    purges,
  };
}

function asChildQueue(queue: OtherQueue): ChildQueue {
  return {
    store: queue.store,
    add: (task, args, settings) => queue.producer.add(task, args, undefined, settings),
    cancel: (id) => cancel(queue, id),
    async hasWorkflow(id) {
      const journal = await queue.workflows.available?.journals.change({ id });
      return journal !== undefined && journal.state !== 'ended';
    },
  };
}

function nameOfQueue({ prefix, queues }: FactoryParts, given: unknown, label: string): string {
  if (typeof given === 'string') return queueName(prefix)(given, label);
  const queue = queues.find((each) => each === given);
  if (queue) return queue.name;
  throw mustBe(label, "a queue's name, or a queue of the workflow's own factory", given);
}
