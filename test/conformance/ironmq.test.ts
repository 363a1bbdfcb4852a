import { conformanceCases } from 'taskq/conformance';
import { ironmqBackend } from 'taskq/ironmq';
import { redisCoordinator } from 'taskq/redisq';
import { afterAll, describe, expect, it } from 'vitest';
import { IronmqServer } from '../rig/ironmq-server.ts';
import { RedisServer } from '../rig/redis-server.ts';

// TASKQ_LIVE_IRONMQ_URL points the suite at a project. It leaves queues named conformance-… there.
const live = process.env.TASKQ_LIVE_IRONMQ_URL;
const [redis, server] = await Promise.all([
  RedisServer.start(),
  live ? undefined : IronmqServer.start(),
]);
afterAll(async () => {
  await Promise.all([redis.stop(), server?.stop()]);
  expect(server?.violations ?? []).toEqual([]);
});

/** The server runs reservations 30 times as fast, so that its shortest lease takes a second. */
function withQuickLeases(adapter) {
  server.reservationSecond = 1000 / 30;
  const scaled = (lease) => lease * 30;
  return {
    open(context) {
      const backend = adapter.open(context);
      return {
        ...backend,
        limits: { ...backend.limits, minLease: 1000 },
        reserve: (name, request, call) =>
          backend.reserve(name, { ...request, lease: scaled(request.lease) }, call),
        extend: (name, deliveries, lease, call) =>
          backend.extend(name, deliveries, scaled(lease), call),
      };
    },
  };
}

const backend = live ? ironmqBackend(live) : withQuickLeases(ironmqBackend(server.url));
const target = { backend, tolerance: live ? 3000 : 1000 };
const alone = conformanceCases(target);
const coordinated = conformanceCases({ ...target, coordinator: redisCoordinator(redis.url) });
const timeout = live ? 600_000 : undefined;

describe.concurrent('IronMQ', () => {
  for (const { name, run } of alone) it(name, run, timeout);
});

describe.concurrent('IronMQ with Redis', () => {
  for (const { name, run } of coordinated)
    if (!alone.some((basic) => basic.name === name)) it(name, run, timeout);
});
