import type { MessageState, Page } from './backend.ts';
import { cancel } from './cancel.ts';
import { amend, encodeEnvelope, tryDecodeEnvelope } from './codec/envelope.ts';
import { deadLettersOf, type DeadLetters } from './dead/dead-letters.ts';
import { quote, TaskqError } from './errors.ts';
import type { Totals } from './fleet/totals.ts';
import {
  describeStored,
  resolvePage,
  type ListedMessage,
  type MessageStatus,
  type PageOptions,
} from './message-info.ts';
import { oneOf } from './options/check.ts';
import { identifier } from './options/names.ts';
import { decodeOutcome, resultOf, type Outcome } from './replies/outcome.ts';
import { readProgress } from './replies/progress.ts';
import type { QueueRuntime } from './runtime.ts';

/** `null` stands for what the backend cannot tell. */
export interface Counts {
  ready: number | null;
  delayed: number | null;
  /** Held by a consumer: running, or fetched and about to. */
  running: number | null;
  dead: number | null;
  /** Since when the next message to run has been ready. Also `null` if none is. */
  oldestReadyAt: Date | null;
  /** The counts may lag, as on SQS. */
  approximate: boolean;
}

/** Looks at a queue and manages it. From `factory.inspect`, and part of every `Queue`. */
export interface QueueInspector {
  readonly name: string;
  readonly dead: DeadLetters;
  counts(): Promise<Counts>;
  /** Outcomes across the fleet. Other processes add theirs within a second. */
  totals(): Promise<Totals>;
  /** Ready and delayed messages come in the order that they will run. */
  list(state: MessageState, options?: PageOptions): Promise<Page<ListedMessage>>;
  /** Undefined if there is no such message, or it has ended without `keepResult`. */
  get(id: string): Promise<MessageStatus | undefined>;
  /**
   * The result of a message that was added with `keepResult`, or undefined if none is kept.
   * If the message failed for good or was cancelled, it rejects with that error.
   */
  result(id: string): Promise<unknown>;
  /**
   * A waiting message never runs; a running one is aborted and not retried. Says whether the message
   * was there, or `null` where the backend cannot tell.
   */
  cancel(id: string): Promise<boolean | null>;
  /** Makes a delayed message ready. Says whether it was delayed. */
  runNow(id: string): Promise<boolean>;
  /** No consumer of the fleet starts a handler until `resume`. Running ones go on. */
  pause(): Promise<void>;
  resume(): Promise<void>;
  isPaused(): Promise<boolean>;
  /** Deletes all messages but the dead letters. */
  purge(): Promise<void>;
}

const listedState = oneOf<MessageState>('ready', 'delayed', 'running', 'dead');

export class Inspector implements QueueInspector {
  readonly name: string;
  readonly dead: DeadLetters;
  readonly #queue: QueueRuntime;

  constructor(queue: QueueRuntime) {
    this.name = queue.config.name;
    this.dead = deadLettersOf(queue);
    this.#queue = queue;
  }

  async counts(): Promise<Counts> {
    const { store, dead } = this.#queue;
    const [counts, deadApart, oldest] = await Promise.all([
      store.counts(),
      dead.count?.(),
      store.backend.byId && store.list('ready', { limit: 1 }),
    ]);
    const envelope = oldest?.items[0] && tryDecodeEnvelope(oldest.items[0].body);
    return {
      ...counts,
      dead: deadApart === undefined ? counts.dead : deadApart,
      oldestReadyAt: envelope ? new Date(envelope.meta.dueAt ?? envelope.addedAt) : null,
      approximate: store.backend.approximate,
    };
  }

  async totals(): Promise<Totals> {
    return this.#queue.shared('totals').totals.read();
  }

  async list(state: MessageState, options?: PageOptions): Promise<Page<ListedMessage>> {
    const { store, dead, fleet } = this.#queue;
    const page = resolvePage('list', options);
    const { items, cursor } = await (listedState(state, 'list: the state') === 'dead'
      ? dead.list(page)
      : store.list(state, page));
    const progress =
      fleet && state === 'running'
        ? await Promise.all(items.map(({ id }) => readProgress(fleet, id)))
        : [];
    const messages: ListedMessage[] = [];
    for (const [index, item] of items.entries()) {
      messages.push(await describeStored({ ...item, state }, progress[index]));
    }
    return { items: messages, cursor };
  }

  async get(id: string): Promise<MessageStatus | undefined> {
    const { store, fleet } = this.#queue;
    identifier(id, 'get: the id');
    const [stored] = store.backend.byId ? await store.find([id]) : [];
    const mayRun = stored ? stored.state === 'running' : !store.backend.byId;
    const progress = fleet && mayRun ? await readProgress(fleet, id) : undefined;
    if (stored) return describeStored(stored, progress);
    if (progress) return { id, state: 'running', progress: progress.value };

    const outcome = fleet && (await this.#outcome(id));
    if (outcome ?? store.backend.byId) return outcome;
    throw new TaskqError(
      'UNSUPPORTED',
      `Queue ${quote(this.name)}: ${store.backend.name} cannot look up messages, so get knows only those with progress or a kept result, and ${quote(id)} has neither`,
    );
  }

  async result(id: string): Promise<unknown> {
    const outcome = await this.#outcome(identifier(id, 'result: the id'));
    return outcome && resultOf(outcome);
  }

  async cancel(id: string): Promise<boolean | null> {
    return cancel(this.#queue, identifier(id, 'cancel: the id'));
  }

  async runNow(id: string): Promise<boolean> {
    const { store, factory } = this.#queue;
    store.byId('run one early');
    const [found] = await store.find([identifier(id, 'runNow: the id')]);
    if (found?.state !== 'delayed') return false;
    const envelope = tryDecodeEnvelope(found.body);
    const body = envelope
      ? encodeEnvelope(amend(envelope, { dueAt: factory.clock.now() }))
      : found.body;
    return (await store.requeue('delayed', [{ id, body }]))[0] ?? false;
  }

  async pause(): Promise<void> {
    await this.#queue.shared('pause').watch.setPaused(true);
  }

  async resume(): Promise<void> {
    await this.#queue.shared('resume').watch.setPaused(false);
  }

  async isPaused(): Promise<boolean> {
    return (await this.#queue.watch?.isPaused()) ?? false;
  }

  async purge(): Promise<void> {
    const { store, claims } = this.#queue;
    await store.purge();
    if (!store.backend.claims) await claims?.purged();
  }

  async #outcome(id: string): Promise<Outcome | undefined> {
    const bytes = await this.#queue.shared('result').fleet.record({ key: `result:${id}` });
    return bytes && decodeOutcome(bytes);
  }
}
