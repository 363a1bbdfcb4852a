import type { BackendLimits, Page, PageRequest } from '../ports/backend.ts';
import type { BackendGroupLimits, BackendGroups, GroupInfo, GroupToken } from '../ports/groups.ts';
import { Batcher } from './batcher.ts';
import { CALL_TIMEOUT, PURGE_TIMEOUT, type Caller } from './caller.ts';

/** A backend's groups of one queue, with each call bounded and retried. */
export class GroupsClient {
  readonly #groups: BackendGroups;
  readonly #queue: string;
  readonly #caller: Caller;
  readonly #unusedTokens: Batcher<GroupToken, undefined>;

  constructor(groups: BackendGroups, queue: string, caller: Caller, limits: BackendLimits) {
    this.#groups = groups;
    this.#queue = queue;
    this.#caller = caller;
    this.#unusedTokens = new Batcher({
      caller,
      limits,
      timeout: CALL_TIMEOUT,
      retries: false,
      async send(tokens, call) {
        await groups.returnTokens(queue, tokens, call);
        return tokens.map(() => undefined);
      },
    });
  }

  peek(): Promise<Buffer | undefined> {
    return this.#caller.retrying((call) => this.#groups.peek(this.#queue, call));
  }

  list(page: PageRequest): Promise<Page<GroupInfo>> {
    return this.#caller.retrying((call) => this.#groups.list(this.#queue, page, call));
  }

  setPaused(group: string, paused: boolean): Promise<void> {
    return this.#caller.retrying((call) =>
      this.#groups.setPaused(this.#queue, group, paused, call),
    );
  }

  setLimits(group: string, limits: BackendGroupLimits | null): Promise<void> {
    return this.#caller.retrying((call) =>
      this.#groups.setLimits(this.#queue, group, limits, call),
    );
  }

  /** Not retried: the group could get the token twice. */
  returnToken(token: GroupToken): Promise<void> {
    return this.#unusedTokens.submit(token);
  }

  /** Not retried: a second purge could take messages that were added after the first. */
  purge(group: string): Promise<void> {
    return this.#caller.once(PURGE_TIMEOUT, (call) => this.#groups.purge(this.#queue, group, call));
  }
}
