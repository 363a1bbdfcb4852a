import type { Call } from './adapter.ts';
import type { Page, PageRequest } from './page.ts';

export type Priority = 'highest' | 'high' | 'normal' | 'low' | 'lowest';

/** Where a message waits in its queue. A _plain_ message has neither field. */
export interface Placement {
  readonly group?: string | undefined;
  /** It is left out for `'normal'`. */
  readonly priority?: Priority | undefined;
}

/** Both limits count the messages that are reserved. */
export interface BackendGroupLimits {
  readonly concurrency?: number | undefined;
  /** A window of `per` ms begins with the first reserve after the previous window has ended. */
  readonly rate?: { readonly limit: number; readonly per: number } | undefined;
}

/** What a queue's consumers ask of each of its groups. */
export interface GroupRules extends BackendGroupLimits {
  /** Whether a dead letter holds up its ordered group. */
  readonly blockOnDead: boolean;
}

/** A token of a group's rate, with the `window` of the delivery that took it. */
export interface GroupToken {
  readonly group: string;
  readonly window: number;
}

/** What belongs to a queue, and not to a process. */
export interface QueueLayout {
  /** Undefined if nobody has said. */
  readonly ordered: boolean | undefined;
  /** The levels in use besides `'normal'`. Undefined if nobody has said. */
  readonly priorities: readonly Priority[] | undefined;
}

/** A group that has messages, is paused, or has limits of its own. */
export interface GroupInfo {
  group: string;
  /** Its messages that are ready or delayed. */
  waiting: number;
  /** Those that a consumer has fetched, whether or not their handlers have started. */
  running: number;
  paused: boolean;
  /** The id of the dead letter that holds it up, if there is one. */
  blockedBy?: string;
}

/**
 * The ability to keep the `Placement` of messages. It needs `byId`. `reserve` then chooses by
 * priority, then by the turn of the groups, then by age. `docs/adapters.md` has the rules.
 */
export interface BackendGroups {
  /**
   * Stores what is given, and returns the layout that the queue then has. Levels are only ever added.
   * An ordered queue stays ordered. One that was declared unordered stays so while it has groups.
   */
  declare(queue: string, layout: QueueLayout, call: Call): Promise<QueueLayout>;
  /** The body of the message that `reserve` would give next. */
  peek(queue: string, call: Call): Promise<Buffer | undefined>;
  /** In the order of the names' UTF-8 bytes. */
  list(queue: string, page: PageRequest, call: Call): Promise<Page<GroupInfo>>;
  setPaused(queue: string, group: string, paused: boolean, call: Call): Promise<void>;
  /** They replace the limits of the `GroupRules` for this group, until it is given `null`. */
  setLimits(
    queue: string,
    group: string,
    limits: BackendGroupLimits | null,
    call: Call,
  ): Promise<void>;
  /**
   * Gives each token back to its group's rate, if the group is still in the `window` of the delivery
   * that took it. They were taken for messages that will not start. The core never repeats this call.
   */
  returnTokens(queue: string, tokens: readonly GroupToken[], call: Call): Promise<void>;
  /** Deletes the group's messages except the dead letters. It may take several atomic steps. */
  purge(queue: string, group: string, call: Call): Promise<void>;
}

export interface Unpark {
  readonly line: string;
  /** How many messages to make ready. It may be 0. */
  readonly count: number;
  /** The line's next wake-up is in this many ms. */
  readonly wakeIn: number;
}

/**
 * The ability to set messages aside in named lines, while a limit that the backend knows nothing of
 * holds them up. A parked message counts as delayed. `docs/adapters.md` has the rules.
 */
export interface Parking {
  /**
   * Makes the first messages of each line ready. Says whether the line has more, or those have yet to
   * be reserved.
   */
  unpark(queue: string, requests: readonly Unpark[], call: Call): Promise<boolean[]>;
}
