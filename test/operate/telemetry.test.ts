import { spawnSync } from 'node:child_process';
import { SpanKind, SpanStatusCode, trace } from '@opentelemetry/api';
import {
  InMemorySpanExporter,
  NodeTracerProvider,
  SimpleSpanProcessor,
} from '@opentelemetry/sdk-trace-node';
import { Registry } from 'prom-client';
import { defineTask } from 'taskq';
import { openTelemetry, prometheusMetrics } from 'taskq/telemetry';
import { expect, it, onTestFinished } from 'vitest';
import { connect, range, startRedis } from '../rig/fixtures.ts';
import { IronmqServer } from '../rig/ironmq-server.ts';
import { RedisServer } from '../rig/redis-server.ts';
import { SqsEmulator } from '../rig/sqs-emulator.ts';

const task = defineTask({
  name: 'work',
  retryLimit: 2,
  minBackoff: 0,
  handler: (ok) => ok || Promise.reject(new RangeError('No')),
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

it('has alert rules that promtool accepts', () =>
  promtool('check rules examples/prometheus-alerts.yml'));

const exporter = new InMemorySpanExporter();
new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register();

it.each([
  ['memory', undefined],
  ['Redis', RedisServer],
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
