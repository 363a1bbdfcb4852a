import { TaskqError } from '../model/errors.ts';
import type { JournalChange, JournalReply, Journals } from '../ports/journals.ts';
import type { Page, PageRequest } from '../ports/page.ts';
import { Batcher } from '../store/batcher.ts';
import type { Caller } from '../store/caller.ts';
import { sum } from '../util/collections.ts';
import { History } from './history.ts';

const LIMITS = { maxBatch: 500, maxBatchBytes: 4 * 1024 * 1024, maxCalls: 2 };
const SCAN_PAGE = 200;

export interface LoadedJournal {
  /** With its header and note. */
  readonly journal: JournalReply;
  readonly history: History;
}

/** The journals of one queue. The changes of one tick share a call, which is bounded and retried. */
export class JournalClient {
  readonly #journals: Journals;
  readonly #scope: string;
  readonly #caller: Caller;
  readonly #changes: Batcher<JournalChange, JournalReply | undefined>;

  constructor(
    journals: Journals,
    scope: string,
    caller: Caller,
    onRetry: (error: TaskqError) => void,
  ) {
    this.#journals = journals;
    this.#scope = scope;
    this.#caller = caller;
    this.#changes = new Batcher<JournalChange, JournalReply | undefined>({
      caller,
      limits: LIMITS,
      timeout: caller.timeout,
      onRetry,
      bytesOf: ({ append, set }) =>
        (set?.header?.length ?? 0) + (append ? sum(append.map(({ value }) => value.length)) : 0),
      send: (changes, call) => journals.change(scope, changes, call),
    });
  }

  change(change: JournalChange, deadline?: number): Promise<JournalReply | undefined> {
    return this.#changes.submit(change, deadline);
  }

  /** With its header and note, and without its entries. */
  read(id: string): Promise<JournalReply | undefined> {
    return this.change({ id, readHeader: true });
  }

  async load(id: string): Promise<LoadedJournal | undefined> {
    for (;;) {
      const journal = await this.change({ id, readHeader: true, readFrom: 0 });
      if (!journal) return undefined;
      const history = new History(journal.run);
      for (const value of journal.entries) history.add(value);
      if (await this.readOn(id, history, journal.size)) return { journal, history };
    }
  }

  /** Reads until the history has `size` entries. It gives false if they have been replaced meanwhile. */
  async readOn(id: string, history: History, size: number): Promise<boolean> {
    while (history.size < size) {
      const reply = await this.change({ id, when: { run: history.run }, readFrom: history.size });
      if (!reply?.applied || reply.size < size) return false;
      for (const value of reply.entries) history.add(value);
    }
    return true;
  }

  takeDue(limit: number, retryIn: number): Promise<{ ids: string[]; nextIn: number }> {
    return this.#caller.retrying((call) =>
      this.#journals.takeDue(this.#scope, { limit, retryIn }, call),
    );
  }

  list(page: PageRequest): Promise<Page<string>> {
    return this.#caller.retrying((call) => this.#journals.list(this.#scope, page, call));
  }

  /** The ids of all unfinished journals, a page at a time. */
  async *scan(): AsyncGenerator<string[]> {
    for (let cursor: string | null | undefined; cursor !== null;) {
      const page: Page<string> = await this.list({ limit: SCAN_PAGE, cursor });
      yield page.items;
      ({ cursor } = page);
    }
  }

  /** Undefined if the coordinator cannot tell, and must be polled. */
  listen(onDue: (dueIn: number) => void): (() => void) | undefined {
    return this.#journals.listen?.(this.#scope, onDue);
  }
}
