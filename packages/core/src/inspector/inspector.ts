import { cancel, type CancelParts } from '../adds/cancel.ts';
import type { AddRegistrar } from '../adds/registrar.ts';
import { amend, encodeEnvelope, tryDecodeEnvelope } from '../codec/envelope.ts';
import type { DoneJobs } from '../history/done-jobs.ts';
import type { EventListeners } from '../history/event-listeners.ts';
import type { MetricsRecorder } from '../history/metrics-recorder.ts';
import { readMetrics } from '../history/metrics.ts';
import type { FleetLimits } from '../limits/fleet-limits.ts';
import type { Pause } from '../limits/pause.ts';
import { closedError, quote } from '../model/errors.ts';
import type { Explanation } from '../model/explanation.ts';
import type {
  Counts,
  DeadLetters,
  QueueGroups,
  QueueWorkflows,
  Totals,
} from '../model/inspector.ts';
import type { QueueInspector } from '../model/interfaces.ts';
import type { Lifecycle } from '../model/lifecycle.ts';
import type {
  DoneMessage,
  ListedMessage,
  ListOptions,
  MessageStatus,
} from '../model/message-info.ts';
import type { MetricsOptions, MetricsPoint } from '../model/metrics.ts';
import { invalidOption } from '../model/options/check.ts';
import type { LimitChanges, LimitOverrides } from '../model/options/limits.ts';
import { identifier } from '../model/options/names.ts';
import type { EventsOptions, QueueEvents } from '../model/queue-events.ts';
import { definitionOf, type TaskDefinition } from '../model/task.ts';
import type { SignalOptions } from '../model/workflow-info.ts';
import type { MessageState, Page } from '../ports/backend.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import type { FleetTotals } from '../presence/totals.ts';
import { resultOf, type Outcome } from '../results/outcome.ts';
import type { Caller } from '../store/caller.ts';
import type { OptionalWorkflows } from '../workflows/workflows.ts';
import { deadLettersOf } from './dead-letters.ts';
import { openEvents } from './events.ts';
import { explain, type ExplainParts } from './explain.ts';
import { groupsOf } from './groups.ts';
import { listDone, listStored } from './lists.ts';
import { statusOf } from './status.ts';
import { workflowsOf } from './workflows.ts';

export interface InspectorParts extends CancelParts, Pick<ExplainParts, 'workers' | 'invocations'> {
  readonly tasks: ReadonlyMap<string, TaskDefinition>;
  readonly registrar: AddRegistrar;
  readonly workflows: OptionalWorkflows;
  readonly pause: Pause;
  readonly fleetLimits: FleetLimits;
  readonly totals: FleetTotals;
  readonly metrics: MetricsRecorder | undefined;
  readonly doneJobs: DoneJobs | undefined;
  readonly listeners: EventListeners | undefined;
  readonly lifecycle: Readonly<Lifecycle>;
  readonly caller: Caller;
  readonly clock: MonotonicClock;
}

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

  async metrics(options?: MetricsOptions): Promise<MetricsPoint[]> {
    const { coordinator, metrics, caller } = this.#parts;
    const scope = coordinator.require('metrics');
    await metrics?.flush();
    return readMetrics(scope, caller, options);
  }

  explain(): Promise<Explanation> {
    return explain(this.#parts);
  }

  events(options?: EventsOptions): QueueEvents {
    const { coordinator, listeners, lifecycle, clock } = this.#parts;
    coordinator.require('events');
    if (!listeners || !lifecycle.acceptsAdds) throw closedError();
    return openEvents({ queue: this.name, listeners, get: (id) => this.get(id), clock }, options);
  }

  list(state: 'done', options?: ListOptions): Promise<Page<DoneMessage>>;
  list(state: MessageState, options?: ListOptions): Promise<Page<ListedMessage>>;
  list(
    state: MessageState | 'done',
    options?: ListOptions,
  ): Promise<Page<ListedMessage | DoneMessage>> {
    return state === 'done'
      ? listDone(this.#parts, options)
      : listStored(this.#parts, state, options);
  }

  async get(id: string): Promise<MessageStatus | undefined> {
    return statusOf(this.#parts, identifier(id, 'get: the id'));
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

  setLimits(limits: LimitChanges | null): Promise<void> {
    return this.#parts.fleetLimits.set(limits);
  }

  getLimits(): Promise<LimitOverrides> {
    return this.#parts.fleetLimits.read();
  }

  async purge(): Promise<void> {
    const { store, claims, trails, workflows } = this.#parts;
    await store.purge();
    await trails?.purged();
    if (!store.takesClaims) await claims?.purged();
    await workflows.available?.purges.purged(true);
  }

  /** Whether a later add of the id is in the queue, and is to have a result of its own. */
  async #isOutdated({ id, addId }: Outcome): Promise<boolean> {
    const stored = await this.#parts.store.find(id);
    if (typeof stored !== 'object' || stored.state === 'dead') return false;
    const meta = tryDecodeEnvelope(stored.body)?.meta;
    return meta?.keepResult !== undefined && meta.addId !== addId;
  }
}
