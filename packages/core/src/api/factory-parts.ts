import { EventLoopGuard } from '../consumer/run/event-loop-guard.ts';
import { CrashIsolation } from '../consumer/schedule/crash-isolation.ts';
import type { Queue } from '../model/interfaces.ts';
import type { Lifecycle } from '../model/lifecycle.ts';
import type { FactoryConfig } from '../model/options/factory.ts';
import type { Backend } from '../ports/backend.ts';
import type { Coordinator } from '../ports/coordinator.ts';
import type { Logger } from '../ports/logger.ts';
import { WorkerRegistry } from '../presence/worker-registry.ts';
import { PendingAdds } from '../producer/pending-adds.ts';
import { LazyInbox } from '../results/inbox.ts';
import { ScheduleRegistry } from '../schedules/schedule-registry.ts';
import { Caller } from '../store/caller.ts';
import { CoordinatorScopes } from '../store/coordinator-scope.ts';
import { FactoryClock } from '../util/factory-clock.ts';
import { idSequence } from '../util/ids.ts';
import { ReplayCache } from '../workflows/replay-cache.ts';

/** What all queues of one factory share. */
export interface FactoryParts {
  readonly backend: Backend;
  readonly coordinator: Coordinator | undefined;
  readonly prefix: string | undefined;
  readonly clock: FactoryClock;
  readonly logger: Logger;
  readonly caller: Caller;
  readonly scopes: CoordinatorScopes;
  readonly nextId: () => string;
  readonly lifecycle: Lifecycle;
  readonly pendingAdds: PendingAdds;
  readonly inbox: LazyInbox;
  readonly workers: WorkerRegistry;
  readonly schedules: ScheduleRegistry;
  /** Those that have been registered. */
  readonly queues: Queue[];
  readonly isolation: CrashIsolation;
  readonly eventLoop: EventLoopGuard;
  readonly replays: ReplayCache;
}

export function buildFactoryParts(config: FactoryConfig): FactoryParts {
  const { logger, prefix, readOnly } = config;
  const context = { clock: config.clock, logger, prefix, ...(readOnly && { readOnly }) };
  const backend = config.backend.open(context);
  const coordinator = config.coordinator?.open(context) ?? backend.coordinator;
  const clock = new FactoryClock(config.clock);
  const caller = new Caller(clock, config.callTimeout);
  const scopes = new CoordinatorScopes(coordinator, caller, backend.name);
  const nextId = idSequence();
  return {
    backend,
    coordinator,
    prefix,
    clock,
    logger,
    caller,
    scopes,
    nextId,
    lifecycle: { closing: false, acceptsAdds: true },
    pendingAdds: new PendingAdds(config.maxPendingBytes),
    inbox: new LazyInbox(scopes, clock),
    workers: new WorkerRegistry(scopes, clock, nextId),
    queues: [],
    schedules: new ScheduleRegistry(scopes, clock, nextId),
    isolation: new CrashIsolation(),
    eventLoop: new EventLoopGuard(clock),
    replays: new ReplayCache(),
  };
}
