import { setTimeout as sleep } from 'node:timers/promises';
import type { Counts, Factory, Queue } from '@taskq/core';
import type * as Prom from 'prom-client';

/** Well within Prometheus's usual scrape timeout of 10 s. */
const READ_TIMEOUT = 3000;

interface Reading {
  readonly queue: string;
  /** Undefined if the backend did not answer. */
  readonly state: { counts: Counts; paused: boolean } | undefined;
}

type Sample = [labels: Record<string, string>, value: number];

/** What is read at each scrape: the queues' counts, and the consumers' pools. */
export function registerGauges(prom: typeof Prom, registry: Prom.Registry, factory: Factory): void {
  // The gauges of one scrape share one reading.
  let reading: Promise<Reading[]> | undefined;
  const readQueues = (): Promise<Reading[]> =>
    (reading ??= Promise.all(factory.queues().map(read)).finally(() => (reading = undefined)));

  const gauge = (
    config: Prom.GaugeConfiguration<string>,
    sample: () => Sample[] | Promise<Sample[]>,
  ): void => {
    const metric: Prom.Gauge = new prom.Gauge({
      ...config,
      registers: [registry],
      async collect() {
        const samples = await sample();
        metric.reset();
        for (const [labels, value] of samples) metric.set(labels, value);
      },
    });
  };
  const ofQueue = (
    name: string,
    help: string,
    value: (state: Reading['state']) => number | undefined,
  ): void =>
    gauge({ name, help, labelNames: ['queue'], aggregator: 'max' }, async () =>
      (await readQueues()).flatMap(({ queue, state }): Sample[] => {
        const found = value(state);
        return found === undefined ? [] : [[{ queue }, found]];
      }),
    );

  gauge(
    {
      name: 'taskq_messages',
      help: 'Messages in the queue.',
      labelNames: ['queue', 'state'],
      aggregator: 'max',
    },
    async () =>
      (await readQueues()).flatMap(({ queue, state: found }) =>
        (['ready', 'delayed', 'running', 'dead'] as const).flatMap((state): Sample[] => {
          const count = found?.counts[state] ?? null;
          return count === null ? [] : [[{ queue, state }, count]];
        }),
      ),
  );
  ofQueue('taskq_up', 'Whether the counts could be read.', (state) => Number(state !== undefined));
  ofQueue(
    'taskq_paused',
    'Whether the queue is paused by hand.',
    (state) => state && Number(state.paused),
  );
  ofQueue(
    'taskq_oldest_ready_age_seconds',
    'How long the next message has been ready.',
    (state) => {
      const { oldestReadyAt, ready } = state?.counts ?? {};
      if (oldestReadyAt) return Math.max(0, Date.now() - oldestReadyAt.getTime()) / 1000;
      return ready === 0 ? 0 : undefined;
    },
  );

  for (const [name, field, help] of [
    ['taskq_workers', 'workers', 'The size of the pool.'],
    ['taskq_workers_busy', 'inFlight', 'Handlers running.'],
    ['taskq_consumer_paused', 'paused', 'Whether the consumer is paused, by hand or by failures.'],
  ] as const) {
    gauge({ name, help, labelNames: ['consumer'] }, () =>
      factory
        .consumers()
        .map((consumer) => [
          { consumer: consumer.queueNames.join() },
          Number(consumer.stats()[field]),
        ]),
    );
  }
}

async function read(queue: Queue): Promise<Reading> {
  const answer = Promise.all([queue.counts(), queue.isPaused()]).then(
    ([counts, paused]) => ({ counts, paused }),
    () => undefined,
  );
  return {
    queue: queue.name,
    state: await Promise.race([answer, sleep(READ_TIMEOUT, undefined, { ref: false })]),
  };
}
