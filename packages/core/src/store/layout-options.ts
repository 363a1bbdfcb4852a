import { quote } from '../model/errors.ts';
import { invalidOption } from '../model/options/check.ts';
import { longestStoredName, priorityQueueName } from '../model/options/names.ts';
import type { Backend } from '../ports/backend.ts';
import type { OptionalScope } from './coordinator-scope.ts';
import { hasPriorityQueues, unsupported, type LayoutConfig } from './layout.ts';

export interface LayoutSetting {
  readonly backend: Backend;
  readonly coordinator: Pick<OptionalScope, 'require'>;
  readonly prefix: string | undefined;
  /** The queues that the factory has already. */
  readonly others: readonly LayoutConfig[];
}

/** Throws unless the backend can do all that a queue's `groups` and `priorities` ask for. */
export function checkLayoutOptions(config: LayoutConfig, setting: LayoutSetting): void {
  if (setting.backend.groups) return;
  checkGroups(config, setting);
  checkPriorities(config, setting);
  for (const other of setting.others) {
    checkCollision(config, other);
    checkCollision(other, config);
  }
}

function checkGroups(
  { name, groups, priorities }: LayoutConfig,
  { backend, coordinator }: LayoutSetting,
): void {
  if (!groups) return;
  const { ordered, blockOnDead, limits } = groups;
  if (!(ordered ? backend.fifoQueues : backend.fairQueues))
    throw unsupported(name, `${backend.name} has no ${ordered ? 'ordered ' : ''}groups`);
  if (blockOnDead)
    throw unsupported(name, `on ${backend.name}, a dead letter cannot block its group`);
  if (ordered && priorities?.length)
    throw unsupported(name, `on ${backend.name}, an ordered queue cannot have "priorities"`);
  if (ordered) coordinator.require('an ordered queue');
  if (limits) coordinator.require('a limit for each group');
}

function checkPriorities(
  { name, priorities = [] }: LayoutConfig,
  { backend, prefix }: LayoutSetting,
): void {
  for (const priority of priorities) {
    if (!hasPriorityQueues(backend)) throw unsupported(name, `${backend.name} has no priorities`);
    const queue = priorityQueueName(name, priority);
    const excess = queue.length - longestStoredName(prefix);
    if (excess <= 0) continue;
    throw invalidOption(
      `Queue ${quote(name)}: on ${backend.name}, priority ${quote(priority)} needs the queue ${quote(queue)}, whose name is too long by ${excess}. Choose a shorter name`,
    );
  }
}

function checkCollision({ name, priorities = [] }: LayoutConfig, other: LayoutConfig): void {
  const priority = priorities.find((each) => priorityQueueName(name, each) === other.name);
  if (!priority) return;
  throw invalidOption(
    `Queue ${quote(name)} keeps its priority ${quote(priority)} in a queue named ${quote(other.name)}, so that cannot be a queue of its own too. Rename one of them`,
  );
}
