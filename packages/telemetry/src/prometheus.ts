import type { Consumer, Factory } from '@taskq/core';
import { checkOptions, hasMethods, missingPackage, taskNamesOf } from '@taskq/core/internal';
import type * as Prom from 'prom-client';
import { registerGauges } from './gauges.ts';

/** A `Registry` of prom-client. */
export interface PrometheusRegistry {
  readonly contentType: string;
  metrics(): Promise<string>;
}

export interface PrometheusOptions {
  /**
   * The registry that gets the metrics. Each factory needs its own.
   * @default prom-client's global registry
   */
  registry?: PrometheusRegistry;
}

/** Task names come from messages, so only this many get a label of their own. */
const MOST_TASKS = 100;
const OUTCOMES = ['completed', 'retried', 'failed'] as const;
const BUCKETS = [0.005, 0.025, 0.1, 0.5, 1, 5, 30, 120, 600, 3600];

/** Registers the metrics of a factory's queues and consumers, and returns the registry. */
export async function prometheusMetrics(
  factory: Factory,
  options?: PrometheusOptions,
): Promise<PrometheusRegistry> {
  const prom = await import('prom-client').catch((error: unknown) => {
    throw missingPackage('prometheusMetrics', 'prom-client', error);
  });
  const { registry = prom.register } = checkOptions('prometheusMetrics', options, {
    registry: hasMethods<Prom.Registry>('a Registry of prom-client', 'registerMetric'),
  });
  const registers = [registry];
  const common = { registers, labelNames: ['queue', 'task'], buckets: BUCKETS };
  const waits = new prom.Histogram({
    ...common,
    name: 'taskq_wait_seconds',
    help: 'Time from being due to starting.',
  });
  const runs = new prom.Histogram({
    ...common,
    name: 'taskq_run_seconds',
    help: 'Time in the handler.',
  });
  const counter = (name: string, help: string, ...labelNames: string[]): Prom.Counter =>
    new prom.Counter({ name, help, labelNames, registers, collect: () => followConsumers() });
  const outcomes = counter(
    'taskq_outcomes_total',
    'Outcomes confirmed in this process.',
    'queue',
    'task',
    'outcome',
  );
  const pauses = counter(
    'taskq_pauses_total',
    'Times that a consumer of this process paused.',
    'queue',
    'reason',
  );
  const errors = counter(
    'taskq_errors_total',
    'Problems other than failed runs, such as outages.',
    'consumer',
  );

  const tasks = new Set<string>();
  const labelsOf = ({
    queue,
    task,
  }: {
    queue: string;
    task: string;
  }): { queue: string; task: string } => {
    if (tasks.size < MOST_TASKS) tasks.add(task);
    return { queue, task: tasks.has(task) ? task : 'other' };
  };

  // Prometheus sees no increase in a series that begins at 1, so a first failure would raise no alert.
  const startAtZero = (consumer: Consumer): void => {
    errors.inc({ consumer: consumer.queueNames.join() }, 0);
    for (const queue of factory.queues().filter(({ name }) => consumer.queueNames.includes(name))) {
      for (const reason of ['manual', 'errors']) pauses.inc({ queue: queue.name, reason }, 0);
      for (const task of taskNamesOf(queue)) {
        for (const outcome of OUTCOMES)
          outcomes.inc({ ...labelsOf({ queue: queue.name, task }), outcome }, 0);
      }
    }
  };

  // Queues may be registered later, so this is done again at a queue's first run, and at each scrape.
  const followed = new WeakSet<Consumer>();
  const followConsumers = (): void => {
    for (const consumer of factory.consumers().filter((each) => !followed.has(each))) {
      followed.add(consumer);
      startAtZero(consumer);
      for (const outcome of OUTCOMES) {
        consumer.on(outcome, (event) => outcomes.inc({ ...labelsOf(event), outcome }));
      }
      consumer.on('paused', ({ queue, reason }) => pauses.inc({ queue, reason }));
      consumer.on('error', () => errors.inc({ consumer: consumer.queueNames.join() }));
    }
  };
  followConsumers();
  registerGauges(prom, registry, factory);

  const seenQueues = new Set<string>();
  factory.use({
    async handle(ctx, next) {
      if (!seenQueues.has(ctx.queue)) followConsumers();
      seenQueues.add(ctx.queue);
      const labels = labelsOf(ctx);
      for (const { readyAt } of ctx.batch ?? [ctx])
        waits.observe(labels, Math.max(0, Date.now() - readyAt.getTime()) / 1000);
      await next().finally(runs.startTimer(labels));
    },
  });
  return registry;
}
