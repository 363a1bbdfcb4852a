import { DoneJobs } from '../history/done-jobs.ts';
import { EventListeners } from '../history/event-listeners.ts';
import { EventPublisher } from '../history/event-publisher.ts';
import { eventScopeOf } from '../history/event-wire.ts';
import { MetricsRecorder } from '../history/metrics-recorder.ts';
import { Trails } from '../history/trails.ts';
import type { QueueConfig } from '../model/options/queue.ts';
import { RecentInvocations } from '../presence/invocations.ts';
import type { Caller } from '../store/caller.ts';
import { CoordinatorScope, type OptionalScope } from '../store/coordinator-scope.ts';
import type { MessageStore } from '../store/message-store.ts';

/** The parts that record and tell what becomes of a queue's messages. All need a coordinator. */
export interface HistoryParts {
  readonly trails: Trails | undefined;
  readonly listeners: EventListeners | undefined;
  readonly publisher: EventPublisher | undefined;
  readonly invocations: RecentInvocations | undefined;
  /** These two also need an optional ability of it. */
  readonly metrics: MetricsRecorder | undefined;
  readonly doneJobs: DoneJobs | undefined;
}

interface Needs {
  readonly config: Pick<QueueConfig, 'name' | 'keepDone' | 'metrics' | 'deadLetters'>;
  readonly store: MessageStore;
  readonly coordinator: OptionalScope;
  readonly caller: Caller;
  readonly nextId: () => string;
  readonly report: (error: Error) => void;
}

const NONE: HistoryParts = {
  trails: undefined,
  listeners: undefined,
  publisher: undefined,
  invocations: undefined,
  metrics: undefined,
  doneJobs: undefined,
};

export function buildHistoryParts(needs: Needs): HistoryParts {
  const { config, store, coordinator, caller, nextId, report } = needs;
  const { name, keepDone: retention } = config;
  if (retention) coordinator.require('"keepDone"').ability('archives', '"keepDone"');
  const { scope } = coordinator;
  if (!scope) return NONE;
  const { clock } = caller;
  const { tallies, archives } = scope.coordinator;
  const eventScope = new CoordinatorScope(scope.coordinator, eventScopeOf(name), caller);
  const forEvents = { queueScope: scope, eventScope, origin: nextId(), clock };
  const listeners = new EventListeners(forEvents);
  const { canLookUp } = store;
  return {
    trails: new Trails({ scope, canLookUp, deadMaxAge: config.deadLetters.maxAge, clock, report }),
    listeners,
    publisher: new EventPublisher({ ...forEvents, local: listeners, report }),
    invocations: canLookUp ? undefined : new RecentInvocations(scope, clock),
    metrics: tallies && config.metrics ? new MetricsRecorder(tallies, name, caller) : undefined,
    doneJobs: archives && new DoneJobs({ archives, scope, retention, caller }),
  };
}

/** Sends what this process has yet to tell the fleet. It never rejects. */
export function flushHistory({ metrics, trails, publisher }: HistoryParts): Promise<unknown> {
  return Promise.all([metrics?.flush(), trails?.flush(), publisher?.flush()]);
}
