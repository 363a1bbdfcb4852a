import { HOUR } from '../model/options/duration.ts';
import type { JournalReply } from '../ports/journals.ts';
import type { CoordinatorScope } from '../store/coordinator-scope.ts';
import { chunks } from '../util/collections.ts';
import type { PurgedCalls } from './children.ts';
import type { Endings } from './endings.ts';
import { headerOrBlank, noteOf } from './fields.ts';
import type { JournalClient } from './journal-client.ts';
import type { Parents } from './parents.ts';
import type { Repairer } from './repairer.ts';

/** The scope whose marks say which queues have children in which others. */
export const CHILD_QUEUES = 'workflows.children';

/** A purge that has been cut short counts as under way for this long. */
const LONGEST_PURGE = HOUR;
const PAGE = 200;
/** Each cancels many children at once, and more than this would keep other calls waiting for a connection. */
const PARENTS_AT_ONCE = 10;

const keyOf = (queue: string): string => `purging:${queue}`;

export interface PurgesParts {
  readonly queue: string;
  readonly scope: () => CoordinatorScope;
  readonly keepsMessages: boolean;
  readonly journals: JournalClient;
  readonly endings: Pick<Endings, 'cancel' | 'hasMessage'>;
  readonly parents: Pick<Parents, 'ancestorsOf'>;
  readonly repairer: Pick<Repairer, 'checkChildren'>;
  readonly purgesOf: (queue: string) => Purges;
}

/** Tells workflows of a purge at once. The checks of the repairer would find out only later. */
export class Purges {
  readonly #parts: PurgesParts;

  constructor(parts: PurgesParts) {
    this.#parts = parts;
  }

  /** A workflow of this queue is about to add a child to that one. */
  noteChildQueue(name: string): Promise<void> {
    const { queue, scope } = this.#parts;
    return scope().mark({ name: `${name} ${queue}`, value: '', ttl: Infinity });
  }

  /** This queue has been purged, or one of its groups has. */
  async purged(isWhole: boolean): Promise<void> {
    const { queue, scope, keepsMessages } = this.#parts;
    if (keepsMessages) return this.#tellAll(isWhole);
    await scope().record({ key: keyOf(queue), value: Buffer.from('1'), ttl: LONGEST_PURGE });
    await this.#tellAll(isWhole);
    await scope().record({ key: keyOf(queue), value: null });
  }

  /** Whether a purge has emptied that queue, and may have workflows left to cancel. Only where messages cannot be looked up. */
  async isUnderWay(name: string): Promise<boolean> {
    return (await this.#parts.scope().record({ key: keyOf(name) })) !== undefined;
  }

  async #tellAll(isWhole: boolean): Promise<void> {
    const { queue, scope, purgesOf } = this.#parts;
    const parents = [...(await scope().marks()).keys()]
      .filter((pair) => pair.startsWith(`${queue} `))
      .map((pair) => pair.slice(queue.length + 1));
    // Before any workflow hears of the purge, since it may then add another child to this queue.
    const stems = new Set<string>();
    if (isWhole)
      for (const name of parents)
        for (const stem of await purgesOf(name).#openStems()) stems.add(stem);
    for (const name of [queue, ...parents]) await purgesOf(name).#afterPurge({ queue, stems });
  }

  /** The stems of the calls that are open now. None are needed where children can be looked up. */
  async #openStems(): Promise<Set<string>> {
    const { journals, keepsMessages } = this.#parts;
    const stems = new Set<string>();
    if (keepsMessages) return stems;
    for await (const ids of journals.scan())
      for (const loaded of await Promise.all(ids.map((id) => journals.load(id))))
        for (const { call } of loaded?.history.openCalls() ?? []) stems.add(call.stem);
    return stems;
  }

  /** A queue has lost messages: this one, or one with children of these workflows. */
  async #afterPurge(purged: PurgedCalls): Promise<void> {
    const { queue, journals, repairer } = this.#parts;
    if (purged.queue === queue) await this.#cancelPurged();
    for await (const ids of journals.scan())
      await Promise.all(ids.map((id) => repairer.checkChildren(id, purged)));
  }

  /** From the top down, so that no workflow hears of a purged child before its own cancel. */
  async #cancelPurged(): Promise<void> {
    let left: string[] = [];
    for await (const ids of this.#parts.journals.scan())
      left.push(...(await this.#cancelTopmost(ids)));
    while (left.length > 0) {
      const round = left;
      left = [];
      for (const ids of chunks(round, PAGE)) left.push(...(await this.#cancelTopmost(ids)));
      // These are below workflows that have been added since the scan passed their place.
      if (left.length === round.length) return;
    }
  }

  /** Cancels the purged ones among these, and gives those that must wait for a purged ancestor. */
  async #cancelTopmost(ids: readonly string[]): Promise<string[]> {
    const { journals } = this.#parts;
    const topmost = new Map<string, JournalReply>();
    const waiting: string[] = [];
    const sort = async (id: string): Promise<void> => {
      const journal = await journals.read(id);
      if (!journal || journal.state === 'ended' || !(await this.#isPurged(id, journal))) return;
      if (await this.#hasPurgedAncestor(id, journal)) waiting.push(id);
      else topmost.set(id, journal);
    };
    // All before any cancel, since an ancestor has ended before the cancel reaches its children.
    await Promise.all(ids.map(sort));
    await this.#cancelAll([...topmost]);
    return waiting;
  }

  async #cancelAll(all: readonly (readonly [id: string, JournalReply])[]): Promise<void> {
    const { endings } = this.#parts;
    const withChildren = all.filter(([, journal]) => noteOf(journal).callsSince !== undefined);
    const others = all.filter((each) => !withChildren.includes(each));
    for (const some of [others, ...chunks(withChildren, PARENTS_AT_ONCE)])
      await Promise.all(some.map(([id, journal]) => endings.cancel(id, journal)));
  }

  async #hasPurgedAncestor(id: string, journal: JournalReply): Promise<boolean> {
    const { queue, parents } = this.#parts;
    for await (const above of parents.ancestorsOf(headerOrBlank(id, journal)))
      if (above.queue === queue && (await this.#isPurged(above.id, above.journal))) return true;
    return false;
  }

  /** A dead letter may be on its way back into the queue, and its journal open for that. */
  async #isPurged(id: string, journal: JournalReply): Promise<boolean> {
    const { keepsMessages, endings } = this.#parts;
    return !keepsMessages || !(await endings.hasMessage(id, journal));
  }
}
