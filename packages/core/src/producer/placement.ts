import { callbackFailed, quote } from '../model/errors.ts';
import type { AddSettings } from '../model/options/add.ts';
import { groupName } from '../model/options/groups.ts';
import type { TaskDefinition } from '../model/task.ts';
import type { Placement, Priority } from '../ports/groups.ts';
import { unawaited } from '../util/async.ts';

export const PLAIN: Placement = { group: undefined, priority: undefined };

/** What the add says, and otherwise what its task says. `args` are the schema's output. */
export function placementOf(
  settings: AddSettings,
  task: TaskDefinition | undefined,
  args: unknown,
): Placement {
  const group = settings.group ?? (task?.group && defaultGroup(task, args));
  const priority = unlessNormal(settings.priority ?? task?.priority);
  return group === undefined && priority === undefined ? PLAIN : { group, priority };
}

export function unlessNormal(priority: Priority | undefined): Priority | undefined {
  return priority === 'normal' ? undefined : priority;
}

function defaultGroup(task: TaskDefinition, args: unknown): string | undefined {
  try {
    const group = unawaited(task.group?.(args));
    if (group === undefined) return undefined;
    const isNumber = Number.isFinite(group) || typeof group === 'bigint';
    return groupName(isNumber ? String(group) : group, 'its result');
  } catch (error) {
    throw callbackFailed(`The "group" of task ${quote(task.name)}`, error);
  }
}
