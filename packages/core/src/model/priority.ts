import type { Placement, Priority } from '../ports/groups.ts';

/** The index of a priority is its _level_, so a lower level runs first. Stored messages have the level. */
export const PRIORITIES: readonly Priority[] = ['highest', 'high', 'normal', 'low', 'lowest'];

export const NORMAL_LEVEL = 2;

export function levelOf(priority: Priority | undefined): number {
  return priority === undefined ? NORMAL_LEVEL : PRIORITIES.indexOf(priority);
}

/** As a `Placement` has it, and so undefined for the normal level. */
export function priorityAt(level: number): Priority | undefined {
  return level === NORMAL_LEVEL ? undefined : PRIORITIES[level];
}

export function isPlain({ group, priority }: Placement): boolean {
  return group === undefined && priority === undefined;
}
