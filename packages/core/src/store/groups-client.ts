import type { Page, PageRequest } from '../ports/backend.ts';
import type { BackendGroupLimits, BackendGroups, GroupInfo } from '../ports/groups.ts';
import { PURGE_TIMEOUT, type Caller } from './caller.ts';

/** A backend's groups of one queue, with each call bounded and retried. */
export class GroupsClient {
  readonly #groups: BackendGroups;
  readonly #queue: string;
  readonly #caller: Caller;

  constructor(groups: BackendGroups, queue: string, caller: Caller) {
    this.#groups = groups;
    this.#queue = queue;
    this.#caller = caller;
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

  /** Not retried: a second purge could take messages that were added after the first. */
  purge(group: string): Promise<void> {
    return this.#caller.once(PURGE_TIMEOUT, (call) => this.#groups.purge(this.#queue, group, call));
  }
}
