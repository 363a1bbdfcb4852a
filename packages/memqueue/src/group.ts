import type { BackendGroupLimits, GroupInfo } from '@taskq/core';
import { RankedHeap, type Ranked } from '@taskq/core/internal';
import type { Entry } from './entry.ts';

/** A message's place in its group. Its rank is its age. */
export interface Member extends Ranked {
  readonly entry: Entry;
  readonly level: number;
  /** The level, except in an ordered group, which has all its messages in one lane. */
  lane: number;
}

/** A group's place in the round of one level. Without a group, it is that of the plain messages. */
export interface Turn extends Ranked {
  readonly group: Group | undefined;
  readonly level: number;
}

/** The state of one group. The messages that have a priority and no group are the group `''`. */
export class Group implements Ranked {
  readonly name: string;
  /** Its ready messages, and those of an ordered group that are delayed. */
  readonly lanes: (RankedHeap<Member> | undefined)[] = [];
  /** By level. */
  readonly turns: (Turn | undefined)[] = [];
  live = 0;
  running = 0;
  /** Messages that were removed while they were held, and whose handlers may still be running. */
  cancelled = 0;
  paused = false;
  blockedBy: Entry | undefined = undefined;
  ownLimits: BackendGroupLimits | undefined = undefined;
  /** The tokens that have been taken in the window of its rate, which ends at `rank`. */
  taken = 0;
  rank = 0;
  position = -1;

  constructor(name: string) {
    this.name = name;
  }

  get isListed(): boolean {
    const isSpecial = this.paused || (this.blockedBy ?? this.ownLimits) !== undefined;
    return this.name !== '' && (this.live > 0 || isSpecial);
  }

  laneOf({ lane }: Member): RankedHeap<Member> {
    return (this.lanes[lane] ??= new RankedHeap());
  }

  describe(): GroupInfo {
    const { name: group, live, running, paused, blockedBy } = this;
    return {
      group,
      waiting: live - running,
      running,
      paused,
      ...(blockedBy && { blockedBy: blockedBy.id }),
    };
  }
}
