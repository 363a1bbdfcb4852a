import { spawnSync } from 'node:child_process';
import { SpanKind, SpanStatusCode, trace } from '@opentelemetry/api';
import {
  InMemorySpanExporter,
  NodeTracerProvider,
  SimpleSpanProcessor,
} from '@opentelemetry/sdk-trace-node';
import { Registry } from 'prom-client';
import { defineBatchTask, defineTask, defineWorkflow } from 'taskq';
import { openTelemetry, prometheusMetrics } from 'taskq/telemetry';
import { expect, it, onTestFinished } from 'vitest';
import { connect, range, startRedis } from '../rig/fixtures.ts';
import { IronmqServer } from '../rig/ironmq-server.ts';
import { PostgresServer } from '../rig/postgres-server.ts';
import { RedisServer } from '../rig/redis-server.ts';
import { SqsEmulator } from '../rig/sqs-emulator.ts';

const task = defineTask({
  name: 'work',
  retryLimit: 2,
  minBackoff: 0,
  handler: (ok) => ok || Promise.reject(new RangeError('No')),
});

const batched = defineBatchTask({
  name: 'batched',
  size: 3,
  wait: '1m',
  retryLimit: 1,
  handler(items) {
    for (const item of items) if (!item.args) item.fail(new RangeError('No'));
  },
});

function promtool(args, input) {
  const { status, stdout, stderr } = spawnSync('promtool', args.split(' '), {
    input,
    encoding: 'utf8',
  });
  expect(status, stdout + stderr).toBe(0);
}

it('exports metrics that promtool accepts, also of a queue that is registered later', async () => {
  const redis = await startRedis();
  const factory = await connect(redis.url);
  const registry = await prometheusMetrics(factory, { registry: new Registry() });
  const queue = factory.registerQueue({
    name: 'main',
    tasks: [task],
    unknownTask: () => undefined,
  });
  await queue.addMany(task, [true, false]);
  await Promise.all(range(150).map((n) => queue.add(`task "${n}"`)));
  await queue.consumer.processAll();
  await queue.consumer.start();
  await queue.pause();
  await queue.add(task, true);

  const text = await registry.metrics();
  promtool('check metrics', text);
  expect(text.split('\n')).toEqual(
    expect.arrayContaining([
      'taskq_messages{queue="main",state="dead"} 1',
      'taskq_paused{queue="main"} 1',
      'taskq_workers{consumer="main"} 1',
      'taskq_outcomes_total{queue="main",task="work",outcome="retried"} 1',
      'taskq_outcomes_total{queue="main",task="other",outcome="completed"} 51',
      'taskq_run_seconds_count{queue="main",task="work"} 3',
      'taskq_wait_seconds_count{queue="main",task="work"} 3',
      expect.stringMatching(/^taskq_oldest_ready_age_seconds\{queue="main"\} \d/),
    ]),
  );
  await redis.kill();
  expect(await registry.metrics()).toContain('taskq_up{queue="main"} 0');
});

it('has alert rules that promtool accepts, and a backlog alert that needs no age', () => {
  promtool('check rules examples/prometheus-alerts.yml');
  promtool('test rules test/operate/alerts.test.yml');
});

it('starts its counters at 0, and takes a wait sample for each item of a batch', async () => {
  const factory = await connect('memory:');
  const registry = await prometheusMetrics(factory, { registry: new Registry() });
  const queue = factory.registerQueue({ name: 'main', tasks: [batched] });
  expect((await registry.metrics()).split('\n')).toEqual(
    expect.arrayContaining([
      'taskq_outcomes_total{queue="main",task="batched",outcome="failed"} 0',
      'taskq_pauses_total{queue="main",reason="errors"} 0',
      'taskq_errors_total{consumer="main"} 0',
    ]),
  );
  await queue.addMany(batched, [true, true, true]);
  await queue.consumer.processAll();
  const text = await registry.metrics();
  expect(text).toContain('taskq_wait_seconds_count{queue="main",task="batched"} 3');
  expect(text).toContain('taskq_run_seconds_count{queue="main",task="batched"} 1');
});

const exporter = new InMemorySpanExporter();
new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register();

it.each([
  ['memory', undefined],
  ['Redis', RedisServer],
  ['Postgres', PostgresServer],
  ['SQS', SqsEmulator],
  ['IronMQ', IronmqServer],
])('carries the trace from the producer into each run on %s', async (_, Server) => {
  const server = await Server?.start();
  onTestFinished(() => server?.stop());
  exporter.reset();
  const factory = (await connect(server?.url ?? 'memory:')).use(await openTelemetry());
  const queue = factory.registerQueue({ name: 'main', tasks: [task] });
  const { id } = await trace
    .getTracer('test')
    .startActiveSpan('request', (span) => queue.add(task, false).finally(() => span.end()));
  await queue.consumer.processAll();

  const [send, request, ...runs] = exporter.getFinishedSpans();
  const attributes = {
    'messaging.system': 'taskq',
    'messaging.destination.name': 'main',
    'messaging.message.id': id,
  };
  expect(send).toMatchObject({
    name: 'send main',
    kind: SpanKind.PRODUCER,
    attributes,
    parentSpanContext: request.spanContext(),
  });
  const { traceId, spanId } = send.spanContext();
  expect(runs).toMatchObject(
    [1, 2].map((attempt) => ({
      name: 'process main',
      kind: SpanKind.CONSUMER,
      parentSpanContext: { traceId, spanId },
      status: { code: SpanStatusCode.ERROR },
      attributes: { ...attributes, 'messaging.taskq.attempt': attempt, 'error.type': 'RangeError' },
    })),
  );
});

it('links the span of a batch to all its messages, and fails it with one item', async () => {
  exporter.reset();
  const factory = (await connect('memory:')).use(await openTelemetry());
  const queue = factory.registerQueue({ name: 'main', tasks: [batched] });
  await queue.addMany(batched, [true, false, true]);
  await queue.consumer.processAll();

  const spans = exporter.getFinishedSpans();
  const run = spans.at(-1);
  expect(run.links.map(({ context }) => context.spanId)).toEqual(
    spans.slice(0, 3).map((send) => send.spanContext().spanId),
  );
  expect(run).toMatchObject({
    parentSpanContext: undefined,
    status: { code: SpanStatusCode.ERROR },
    attributes: { 'messaging.batch.message_count': 3, 'error.type': 'RangeError' },
  });
  expect(run.attributes).not.toHaveProperty(['messaging.message.id']);
});

it.each(['memory:', 'memory:?like=sqs'])('makes one trace of a workflow on %s', async (url) => {
  exporter.reset();
  const inSpan = (name) => () =>
    trace.getTracer('test').startActiveSpan(name, (span) => span.end());
  const flow = defineWorkflow({
    name: 'flow',
    async run(_, flow) {
      await flow.step('before', inSpan('before'));
      await flow.call(task, true);
      await flow.step('after', inSpan('after'));
    },
  });
  const factory = (await connect(url)).use(await openTelemetry());
  const queue = factory.registerQueue({ name: 'main', tasks: [flow, task] });
  await queue.add(flow);
  await queue.consumer.processAll();

  const spans = exporter.getFinishedSpans();
  const nameOf = (span) => `${span?.name} ${span?.attributes['messaging.taskq.task'] ?? ''}`.trim();
  const parentOf = ({ parentSpanContext }) =>
    spans.find((span) => span.spanContext().spanId === parentSpanContext?.spanId);
  expect(new Set(spans.map((span) => span.spanContext().traceId)).size).toBe(1);
  expect(
    spans
      .slice(1)
      .map((span) => `${nameOf(span)} in ${nameOf(parentOf(span))}`)
      .sort(),
  ).toEqual([
    'after in process main flow',
    'before in process main flow',
    'process main flow in send main flow',
    'process main flow in send main flow',
    'process main work in send main work',
    'send main work in process main flow',
  ]);
  const [before, after] = ['before', 'after'].map((name) =>
    spans.find((span) => span.name === name),
  );
  expect(parentOf(before)).not.toBe(parentOf(after));
});
