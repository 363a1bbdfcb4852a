import type { Factory, MessageFilter } from '@taskq/core';
import type { GroupKeys } from './group-keys.ts';
import type { Overviews, QueueFinder } from './overview.ts';

/** The most bytes of args that the page edits or adds. */
export const LONGEST_ARGS: number = 1024 * 1024;

export interface RouteParts {
  readonly factory: Factory;
  readonly queueNamed: QueueFinder;
  readonly keys: GroupKeys;
  readonly overviews: Overviews;
}

export function filterIn({ task, search, error }: Partial<Record<string, string>>): MessageFilter {
  return { task, search, error };
}
