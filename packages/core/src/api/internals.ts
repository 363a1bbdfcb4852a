import { quote } from '../model/errors.ts';
import type { QueueInspector } from '../model/interfaces.ts';
import type { AddOptions, AddResult } from '../model/options/add.ts';
import { invalidOption, mustBe } from '../model/options/check.ts';
import { definitionOf, type TaskDefinition } from '../model/task.ts';
import type { FactoryParts } from './factory-parts.ts';
import type { QueueParts } from './queue-parts.ts';

/** The key under which a `Queue` or a `Factory` keeps its parts, for the rest of taskq in either of its formats. */
const INTERNALS = Symbol.for('taskq.internals');

/** The key under which `openFactory` notes a factory's URL, for the command to compare with its flag. */
export const OPENED_AT: unique symbol = Symbol.for('taskq.openedAt');

export interface QueueInternals {
  readonly factory: FactoryParts;
  readonly parts: QueueParts;
}

export interface FactoryInternals {
  readonly factory: FactoryParts;
  readonly queueNamed: (name: string) => QueueParts;
}

export function attachInternals(owner: object, internals: QueueInternals | FactoryInternals): void {
  Object.defineProperty(owner, INTERNALS, { value: internals });
}

export function factoryInternalsOf(factory: object): FactoryInternals {
  return (factory as { [INTERNALS]: FactoryInternals })[INTERNALS];
}

export function internalsOf(queue: unknown, label: string): QueueInternals {
  const internals = (
    queue as { [INTERNALS]?: QueueInternals | FactoryInternals } | null | undefined
  )?.[INTERNALS];
  if (!internals || !('parts' in internals))
    throw mustBe(label, 'a queue from registerQueue', queue);
  return internals;
}

/** The tasks that a queue lists. */
export function taskNamesOf(queue: object): string[] {
  return [...internalsOf(queue, 'The queue').parts.config.tasks.keys()];
}

/** Adds to a queue that may only have been inspected, and that registering would change for the app. */
export function addByName(
  queue: QueueInspector,
  task: string,
  args: unknown,
  options: AddOptions,
): Promise<AddResult> {
  return internalsOf(queue, 'The queue').parts.producer.add(task, args, options);
}

/** For a process in which no consumer runs between events. It stops early if `hasTime` says so. */
export async function repairWorkflows(queue: object, hasTime: () => boolean): Promise<void> {
  const { workflows } = internalsOf(queue, 'The queue').parts;
  await workflows.require('createLambdaTick').repairer.repairDue(hasTime);
}

/** Lists one more task, for a framework that finds its handlers after the queue has been made. */
export function addTask(queue: object, task: unknown): void {
  const { config, coordinator, workflows } = internalsOf(queue, 'The queue').parts;
  const definition = definitionOf(task, 'The task');
  const { name, limit } = definition;
  if (config.tasks.get(name)?.handler)
    throw invalidOption(`Queue ${quote(config.name)}: task ${quote(name)} has two handlers`);
  if (limit) coordinator.require(`the "limit" of task ${quote(name)}`);
  if (definition.isWorkflow) workflows.require(`workflow ${quote(name)}`);
  (config.tasks as Map<string, TaskDefinition>).set(name, definition);
}
