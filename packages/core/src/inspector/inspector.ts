import { cancel, type CancelParts } from '../adds/cancel.ts';
import { AddRegistrar } from '../adds/registrar.ts';
import { amend, encodeEnvelope, tryDecodeEnvelope } from '../codec/envelope.ts';
import type { Pause } from '../limits/pause.ts';
import { quote, TaskqError } from '../model/errors.ts';
import type {
  Counts,
  DeadLetters,
  QueueGroups,
  QueueWorkflows,
  Totals,
} from '../model/inspector.ts';
import type { QueueInspector } from '../model/interfaces.ts';
import {
  resolvePage,
  type ListedMessage,
  type MessageStatus,
  type PageOptions,
} from '../model/message-info.ts';
import { invalidOption, oneOf } from '../model/options/check.ts';
import { identifier } from '../model/options/names.ts';
import { definitionOf } from '../model/task.ts';
import type { SignalOptions } from '../model/workflow-info.ts';
import type { MessageState, Page, StoredMessage } from '../ports/backend.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import type { FleetTotals } from '../presence/totals.ts';
import { resultOf, type Outcome } from '../results/outcome.ts';
import { noteOf } from '../workflows/fields.ts';
import type { OptionalWorkflows } from '../workflows/workflows.ts';
import { deadLettersOf } from './dead-letters.ts';
import { describeStored } from './describe.ts';
import { groupsOf } from './groups.ts';
import { detailsOfOutcome, detailsOfStored, statusFromJournal, workflowsOf } from './workflows.ts';

export interface InspectorParts extends CancelParts {
  readonly registrar: AddRegistrar;
  readonly workflows: OptionalWorkflows;
  readonly pause: Pause;
  readonly totals: FleetTotals;
  readonly clock: MonotonicClock;
}

const listedState = oneOf<MessageState>('ready', 'delayed', 'running', 'dead');

export class Inspector implements QueueInspector {
  readonly name: string;
  readonly dead: DeadLetters;
  readonly groups: QueueGroups;
  readonly workflows: QueueWorkflows;
  readonly #parts: InspectorParts;

  constructor(parts: InspectorParts) {
    this.name = parts.store.queue;
    this.dead = deadLettersOf(parts.store.dead, parts);
    this.groups = groupsOf(parts.store, parts.signals, () =>
      parts.workflows.available?.purges.purged(false),
    );
    this.workflows = workflowsOf(parts);
    this.#parts = parts;
  }

  async counts(): Promise<Counts> {
    const { next, approximate, heldUp, ...counts } = await this.#parts.store.counts();
    const envelope = next && tryDecodeEnvelope(next);
    const oldestReadyAt = envelope ? new Date(envelope.meta.dueAt ?? envelope.addedAt) : null;
    return { ...counts, oldestReadyAt, approximate };
  }

  totals(): Promise<Totals> {
    return this.#parts.totals.read();
  }

  async list(state: MessageState, options?: PageOptions): Promise<Page<ListedMessage>> {
    const { store, results } = this.#parts;
    const page = resolvePage('list', options);
    listedState(state, 'list: the state');
    const { items, cursor } = await (state === 'dead'
      ? store.dead.list(page)
      : store.list(state, page));
    const progress =
      state === 'running' ? await Promise.all(items.map(({ id }) => results.readProgress(id))) : [];
    const messages: ListedMessage[] = [];
    for (const [index, item] of items.entries()) {
      messages.push(await describeStored({ ...item, state }, progress[index]));
    }
    return { items: messages, cursor };
  }

  async get(id: string): Promise<MessageStatus | undefined> {
    const { store, results, workflows, clock } = this.#parts;
    const stored = await store.find(identifier(id, 'get: the id'));
    if (typeof stored === 'object') return this.#describe(stored);
    const [progress, loaded, outcome] = await Promise.all([
      stored && results.readProgress(id),
      workflows.available?.journals.load(id),
      results.areKept ? results.read(id) : undefined,
    ]);
    const { ended, isDeleted } = loaded ? noteOf(loaded.journal) : {};
    const isDead =
      ended === 'dead' && !isDeleted && (outcome?.state ?? 'dead') === 'dead' && !progress;
    if (stored && loaded && (!ended || isDead)) {
      const status = await statusFromJournal(id, loaded, clock.now());
      return { ...status, ...(progress && { progress: progress.value }) };
    }
    if (progress) return { id, state: 'running', progress: progress.value };
    if (outcome) {
      const { addId, ...status } = outcome;
      return { ...status, ...detailsOfOutcome(outcome, loaded) };
    }
    if (!stored || loaded) return undefined;
    throw new TaskqError(
      'UNSUPPORTED',
      `Queue ${quote(this.name)}: ${store.backendName} cannot look up messages, so get finds only those that have progress or a kept result, and ${quote(id)} has neither`,
    );
  }

  async result<Result>(id: string, task?: unknown): Promise<Result | undefined> {
    // `ids.map(queue.result)` passes an index here.
    const expected =
      typeof task === 'object' ? definitionOf(task, 'result: the task').name : undefined;
    const outcome = await this.#parts.results.read(identifier(id, 'result: the id'));
    if (!outcome || (await this.#isOutdated(outcome))) return undefined;
    if (expected !== undefined && expected !== outcome.task)
      throw invalidOption(
        `result: message ${quote(id)} belongs to task ${quote(outcome.task)}, and not to ${quote(expected)}`,
      );
    return resultOf(outcome) as Result;
  }

  async cancel(id: string): Promise<boolean | null> {
    return cancel(this.#parts, identifier(id, 'cancel: the id'));
  }

  async signal(id: string, name: string, value: unknown, options?: SignalOptions): Promise<void> {
    await this.#parts.workflows.require('signal').signals.send(id, name, value, options);
  }

  async runNow(id: string): Promise<boolean> {
    const { store, clock } = this.#parts;
    return store.runNow(identifier(id, 'runNow: the id'), (body) => {
      const envelope = tryDecodeEnvelope(body);
      return envelope ? encodeEnvelope(amend(envelope, { dueAt: clock.now() })) : body;
    });
  }

  pause(): Promise<void> {
    return this.#parts.pause.set(true);
  }

  resume(): Promise<void> {
    return this.#parts.pause.set(false);
  }

  isPaused(): Promise<boolean> {
    return this.#parts.pause.read();
  }

  async purge(): Promise<void> {
    const { store, claims, workflows } = this.#parts;
    await store.purge();
    if (!store.takesClaims) await claims?.purged();
    await workflows.available?.purges.purged(true);
  }

  async #describe(stored: StoredMessage): Promise<MessageStatus> {
    const { results, workflows } = this.#parts;
    const isWorkflow = tryDecodeEnvelope(stored.body)?.meta.run !== undefined;
    const [progress, loaded] = await Promise.all([
      stored.state === 'running' || isWorkflow ? results.readProgress(stored.id) : undefined,
      isWorkflow ? workflows.available?.journals.load(stored.id) : undefined,
    ]);
    const status = await describeStored(stored, progress);
    return isWorkflow ? { ...status, ...detailsOfStored(stored, loaded) } : status;
  }

  /** Whether a later add of the id is in the queue, and is to have a result of its own. */
  async #isOutdated({ id, addId }: Outcome): Promise<boolean> {
    const stored = await this.#parts.store.find(id);
    if (typeof stored !== 'object' || stored.state === 'dead') return false;
    const meta = tryDecodeEnvelope(stored.body)?.meta;
    return meta?.keepResult !== undefined && meta.addId !== addId;
  }
}
