import type { NewMessage } from '@taskq/core';
import { digest } from '@taskq/core/internal';

/** Starts the ids that taskq makes up, so that none of them is also the name of a group. */
const OWN = 'taskq:';

/** A FIFO queue needs one for every message, so a message without a group is one of its own there. */
export function groupIdOf({ group, deduplicationId }: NewMessage): string | undefined {
  if (group === undefined) return deduplicationId && `${OWN}single:${deduplicationId}`;
  const isAllowed = /^[!-~]{1,128}$/.test(group) && !group.startsWith(OWN);
  return isAllowed ? group : OWN + digest([group]);
}
