import type { ConsumerLoop } from '../consumer/consumer-loop.ts';
import { Fetchers } from '../consumer/fetch/fetchers.ts';
import { Followers } from '../consumer/fetch/followers.ts';
import { Intake, type IntakeParts } from '../consumer/fetch/intake.ts';
import { Returns } from '../consumer/fetch/returns.ts';
import { JobSorter } from '../consumer/fetch/sorter.ts';
import { Batch, type Job, type JobKeys } from '../consumer/job.ts';
import { ManualConsumer } from '../consumer/manual-consumer.ts';
import { QueueFeed } from '../consumer/queue-feed.ts';
import { RemainingWork } from '../consumer/remaining-work.ts';
import type { ContextParts } from '../consumer/run/context.ts';
import type { RunParts } from '../consumer/run/job-run.ts';
import { Revoker } from '../consumer/run/revoker.ts';
import { Announcer } from '../consumer/settle/announcer.ts';
import { DeadLetterTrimmer } from '../consumer/settle/dead-letter-trimmer.ts';
import { Events } from '../consumer/settle/events.ts';
import { GroupPlaces } from '../consumer/settle/group-places.ts';
import { RunStats } from '../consumer/settle/run-stats.ts';
import { Settler, type SettlerParts } from '../consumer/settle/settler.ts';
import type { Trails } from '../history/trails.ts';
import { LimitScope, TASK_LIMITS } from '../limits/limit-scope.ts';
import { QueueConditions } from '../limits/queue-conditions.ts';
import { quote } from '../model/errors.ts';
import type { Logger } from '../ports/logger.ts';
import { Forwarding } from '../producer/forward.ts';
import type { CoordinatorScope } from '../store/coordinator-scope.ts';
import { LeaseKeeper } from '../store/leases.ts';
import { noop, Sequencer } from '../util/async.ts';
import type { FactoryParts } from './factory-parts.ts';
import { followFleet } from './follow-fleet.ts';
import { flushHistory } from './history-parts.ts';
import { internalsOf } from './internals.ts';
import type { QueueDirectory, QueueParts } from './queue-parts.ts';

/** What the feeds of one consumer share, beyond their loop. */
export interface ConsumerParts {
  readonly factory: FactoryParts;
  readonly queues: QueueDirectory;
  readonly events: Events;
  readonly stats: RunStats;
}

/** Builds the way of one queue's messages through a running consumer: fetch, schedule, run, settle. */
export function buildFeed(
  consumer: ConsumerParts,
  queue: QueueParts,
  loop: ConsumerLoop,
): QueueFeed {
  return new QueueFeed(loop, (feed) => {
    const { factory, events, stats } = consumer;
    const { config, store, reporter, report, withdrawals, startMarks, metrics, clock } = queue;
    const { abandoned, wake, pool } = loop;
    const argsOrder = new Sequencer();
    const workflows = queue.workflows.available;
    const hasWorkflows = [...config.tasks.values()].some(({ isWorkflow }) => isWorkflow);
    const repairer = hasWorkflows && !queue.isInvocation ? workflows?.repairer : undefined;

    const leases = new LeaseKeeper<Job>(store, clock, (job, reason) =>
      revoker.leaseEnded(job, reason),
    );
    const trimmer = new DeadLetterTrimmer({
      dead: store.dead,
      retention: config.deadLetters,
      reporter,
      clock,
    });
    const onSettled = (job: Job): void => feed.settled(job);
    const places = new GroupPlaces({ store, leases, clock });
    const settler = buildSettler(queue, consumer, {
      leases,
      places,
      trimmer,
      abandoned,
      onSettled,
    });
    const runs: RunParts = {
      pool,
      settler,
      places,
      middleware: queue.middleware,
      context: contextPartsOf(queue, consumer.queues),
      lease: store.lease,
      argsOrder,
      withdrawals,
      startMarks,
      workflows,
      isStopping: () => loop.stopping,
      clock,
      report,
      onRan(work, startedAt, duration, result) {
        if (work instanceof Batch)
          for (const job of work.jobs)
            metrics?.noteRun(work.taskName, job.readyDate, startedAt, duration);
        else metrics?.noteRun(work.taskName, work.readyDate, startedAt, duration);
        feed.ran(work, result);
        stats.noteRun(duration);
        loop.scaler.noteRun(duration, result !== 'succeeded');
      },
    };

    const conditions = buildConditions(factory, queue, events);
    const schedule = loop.scheduler.addQueue({
      commands: feed,
      supply: feed,
      conditions,
      taskCount: config.catchAll ? Infinity : config.tasks.size,
      bufferSize: config.bufferSize,
      parkFor: store.unpark && store.lease,
    });
    const onWithdrawn = (): void => schedule.withdrawn();
    const cancelsByMark = queue.marks !== undefined;
    const revoker = new Revoker({
      store,
      clock,
      leases,
      settler,
      places,
      cancelsByMark,
      report,
      beforeHandBacks: (isChosen) => schedule.expectHandBacks(isChosen),
      fetchAfter: (handBack) => returns.track(handBack),
      onWithdrawn,
    });

    const backlog = store.watchBacklog();
    store.expireSources?.();
    const fetchers = new Fetchers({
      store,
      sources: store.sources,
      isShared: loop.shared,
      watch: (fetch) => revoker.watch(fetch),
      bounds: config,
      clock,
      abandoned,
      report,
      onFetched: (fetched, level) => feed.receive(fetched, level),
      onOverdue: wake,
      onEmptyPoll: (startedAt) => backlog.noteEmptyPoll(startedAt),
    });
    const returns = new Returns({
      fetchers,
      leases,
      settler,
      keepsOrder: store.keepsOrder,
      // A stop may have no more time than the hand-back itself takes.
      isSorting: () => feed.imminent > 0 && !loop.stopping,
      changed: loop.changed,
      clock,
      wake,
    });
    const intake = buildIntake(queue, settler, {
      anyTask: false,
      isDraining: () => loop.draining,
      defer: (job, delay, changes) => feed.defer(job, delay, changes),
    });
    const onSorted = (job: Job, keys: JobKeys, now: number): void => schedule.add(job, keys, now);
    const pendingAdds = (): number => queue.producer.pending;

    return {
      store,
      waitTimeout: config.waitTimeout,
      fetchers,
      returns,
      followers: new Followers({ store, clock, report }),
      intake,
      sorter: new JobSorter({
        intake,
        settler,
        withdrawals,
        startMarks,
        argsOrder,
        clock,
        timeout: queue.sortTimeout ?? Infinity,
        onSorted,
        wake,
      }),
      schedule,
      conditions,
      runs,
      revoker,
      leases,
      settler,
      places,
      remaining: new RemainingWork({
        backlog,
        pause: queue.pause,
        fetchers,
        hasParked: () => schedule.hasParked,
        pendingAdds,
        repairer,
        clock,
      }),
      isolation: factory.isolation,
      warn: (message) => reporter.warn(message),
      attach() {
        const unfollow = followFleet(queue, events, {
          conditions,
          onLimitsChanged: () => schedule.queueConditionsChanged(clock.monotonic()),
          onDecided: () => feed.decided(),
          cancelled: (marks) => revoker.cancelled(marks),
          groupChanged: (group) => revoker.groupChanged(group),
          replaced: (addId, hasLostId) => revoker.replaced(addId, hasLostId),
        });
        void trimmer.trim();
        queue.doneJobs?.declare();
        const stopRepairs = repairer?.follow();
        return () => {
          unfollow();
          stopRepairs?.();
          trimmer.stop();
          return Promise.all([queue.totals.flush(), flushHistory(queue)]);
        };
      },
    };
  });
}

export function buildManualConsumer(queue: QueueParts, logger: Logger): ManualConsumer {
  const { store, config, caller, pause, withdrawals, clock, report } = queue;
  const leases = new LeaseKeeper<Job>(store, clock, noop);
  const settleErrors = new WeakMap<Job, Error>();
  const settler = buildSettler(
    queue,
    { events: new Events(logger), stats: new RunStats() },
    {
      leases,
      places: new GroupPlaces({ store, leases, clock }),
      trimmer: undefined,
      // The caller waits for each outcome, so none is tried beyond its timeout.
      abandoned: AbortSignal.abort(),
      onSettled: (job, error) => error && settleErrors.set(job, error),
    },
  );
  const intake = buildIntake(queue, settler, {
    anyTask: true,
    isDraining: () => false,
    defer: (job, delay, changes) => void settler.postpone(job, delay, changes),
  });
  return new ManualConsumer({
    store,
    config,
    caller,
    pause,
    withdrawals,
    leases,
    intake,
    followers: new Followers({ store, clock, report }),
    settler,
    settleErrors,
  });
}

function buildSettler(
  {
    store,
    claims,
    debounces,
    results,
    marks,
    workflows,
    totals,
    metrics,
    publisher,
    trails,
    doneJobs,
    reporter,
    report,
    clock,
  }: QueueParts,
  { events, stats }: Pick<ConsumerParts, 'events' | 'stats'>,
  own: Pick<SettlerParts, 'leases' | 'places' | 'trimmer' | 'abandoned' | 'onSettled'>,
): Settler {
  const announcer = new Announcer({
    queue: store.queue,
    events,
    stats,
    totals,
    metrics,
    publisher,
    reporter,
  });
  return new Settler({
    ...own,
    store,
    claims,
    debounces,
    results,
    marks,
    workflows: workflows.available,
    trails,
    doneJobs: doneJobs?.isKeeping ? doneJobs : undefined,
    announcer,
    report,
    clock,
  });
}

function buildIntake(
  { config, store, reporter, withdrawals, workflows }: QueueParts,
  settler: Settler,
  own: Pick<IntakeParts, 'anyTask' | 'isDraining' | 'defer'>,
): Intake {
  return new Intake({ ...own, config, store, settler, reporter, withdrawals, workflows });
}

function buildConditions(
  { scopes, nextId }: FactoryParts,
  queue: QueueParts,
  events: Events,
): QueueConditions {
  const { config, store, coordinator, caller, reporter, report } = queue;
  const { name, limits, lease, pauseErrorsThreshold } = config;
  const limitsIn = (scope: CoordinatorScope): LimitScope =>
    new LimitScope({ scope, caller, lease, nextId, report });
  return new QueueConditions({
    limits,
    groupLimits: store.groups ? undefined : config.groups?.limits,
    pauseErrorsThreshold,
    caller,
    report,
    openQueueLimits: () => limitsIn(coordinator.require('A limit')),
    openTaskLimits: () => limitsIn(scopes.named(TASK_LIMITS, 'The "limit" of a task')),
    onBreakerToggle(task, isOpen) {
      if (isOpen) {
        const message = `paused task ${quote(task)} after ${pauseErrorsThreshold} failures in a row. The consumer now tries one of its messages at a time, until one succeeds`;
        reporter.log('warn', message, { task });
      }
      events.emit(isOpen ? 'paused' : 'resumed', { queue: name, reason: 'errors', task });
    },
  });
}

function contextPartsOf(own: QueueParts, queues: QueueDirectory): ContextParts {
  const { config, coordinator, results, debounces, trails, publisher, forwardedRequests } = own;
  return {
    queue: config.name,
    progressWriter({ envelope }) {
      // The signal that a later add has taken the id can come late, or be missed.
      const canLoseId = debounces && envelope.meta.debounce && envelope.meta.addId !== undefined;
      return results.progressWriter(
        envelope.id,
        canLoseId ? () => debounces.hasLostId(envelope) : undefined,
      );
    },
    trailWriter({ envelope, mayHaveEarlierTrail }) {
      coordinator.require('ctx.log');
      return (trails as Trails).open(envelope, mayHaveEarlierTrail);
    },
    publisher,
    resolveForward(target, options) {
      const parts =
        typeof target === 'string'
          ? queues.named(target)
          : internalsOf(target, 'forward: the queue').parts;
      // In Lambda, the queue's messages are in a store of the invocation.
      const { store, layout, caller, registrar } = parts.config === config ? own : parts;
      return new Forwarding({ store, layout, caller, registrar, forwardedRequests }, options);
    },
    isOwnQueue: ({ store }) => store === own.store,
  };
}
