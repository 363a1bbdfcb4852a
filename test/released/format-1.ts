// A program written against the release of format 1. It never changes, and must always compile and
// run. It leans on what a later release could break: closed unions, and interfaces that users fake.
import assert from 'node:assert/strict';
import {
  defineBatchTask,
  defineTask,
  Factory,
  TaskqError,
  type Adapter,
  type BatchContext,
  type Clock,
  type ConsumerEvents,
  type Context,
  type Coordinator,
  type ErrorCode,
  type Logger,
  type MessageState,
  type RateLimiter,
} from 'taskq';
import { memoryBackend, memoryCoordinator } from 'taskq/memqueue';

function isLive(state: MessageState): boolean {
  switch (state) {
    case 'ready':
    case 'delayed':
    case 'running':
      return true;
    case 'dead':
      return false;
  }
}

function isByHand({ reason }: ConsumerEvents['paused']): boolean {
  switch (reason) {
    case 'manual':
      return true;
    case 'errors':
      return false;
  }
}

function blame(code: ErrorCode): 'caller' | 'service' | 'job' {
  switch (code) {
    case 'INVALID_OPTION':
    case 'INVALID_ARGS':
    case 'INVALID_STATE':
    case 'TOO_LARGE':
    case 'UNSUPPORTED':
    case 'MISSING_DEPENDENCY':
    case 'NOT_FOUND':
    case 'CLOSED':
      return 'caller';
    case 'BACKEND':
    case 'OVERLOADED':
    case 'ADD_MANY_FAILED':
    case 'LEASE_LOST':
      return 'service';
    case 'CANCELLED':
    case 'STOPPED':
    case 'TIMEOUT':
    case 'DEADLINE':
    case 'CRASHED':
    case 'UNKNOWN_TASK':
    case 'UNDECODABLE':
    case 'HANDLER_STUCK':
    case 'CALLBACK_FAILED':
    case 'RETRY_AFTER':
    case 'PERMANENT':
      return 'job';
  }
}

const context: Context = {
  id: 'id-1',
  task: 'greet',
  queue: 'main',
  attempt: 1,
  signal: new AbortController().signal,
  headers: {},
  addedAt: new Date(0),
  readyAt: new Date(0),
  progress: () => Promise.resolve(),
  forward: () => undefined,
};
const batchContext: BatchContext = { ...context, group: 'a' };

const clock: Clock = {
  now: () => Date.now(),
  setTimer(delay, callback) {
    const timer = setTimeout(callback, Math.min(delay, 2 ** 31 - 1));
    return { cancel: () => clearTimeout(timer) };
  },
};
const logged: string[] = [];
const logger: Logger = {
  warn: (_fields, message) => logged.push(message),
  error: (_fields, message) => logged.push(message),
};
const rateLimiter: RateLimiter = { take: (count) => ({ granted: count }) };

/** It has the members that a coordinator had to have, and no later ones. */
const coordinator: Adapter<Coordinator> = {
  open(adapterContext) {
    const inner = memoryCoordinator().open(adapterContext);
    const { records, marks, signals, slots, counters } = inner;
    const rates: Coordinator['rates'] = {
      async take(scope, { key, count, limit, per }, call) {
        const { granted, resetIn } = await inner.rates.take(
          scope,
          { key, count, limit, per },
          call,
        );
        return { granted, resetIn };
      },
      async book(scope, { key, count, interval, horizon, gap }, call) {
        const request = { key, count, interval, horizon, gap };
        const { granted, startIn } = await inner.rates.book(scope, request, call);
        return { granted, startIn };
      },
    };
    const close = (): Promise<void> => inner.close();
    return { name: 'Mine', records, marks, signals, rates, slots, counters, close };
  },
};

const seen: string[] = [];
const greetHandler = (who: string, ctx: Context): number => seen.push(`${who} ${ctx.attempt}`);
const countHandler = (items: readonly unknown[], ctx: BatchContext): void => {
  seen.push(`${items.length} of ${String(ctx.group)}`);
};
const greet = defineTask({
  name: 'greet',
  limit: { key: (who) => who, concurrency: 1, rate: { limit: 100, per: '1s', even: true } },
  handler: greetHandler,
});
const count = defineBatchTask<number>({
  name: 'count',
  size: 3,
  wait: '1s',
  groupBy: () => 'numbers',
  limit: { rate: { limit: 10, per: '1s' } },
  handler: countHandler,
});

const factory = new Factory({ backend: memoryBackend(), coordinator, clock, logger });
const queue = factory.registerQueue({ name: 'main', tasks: [greet, count], rateLimiter });
await queue.add(greet, 'World');
await queue.addMany(count, [1, 2, 3]);
await queue.consumer.processAll();
await factory.close();
greetHandler('Fake', context);
countHandler([], batchContext);

assert.deepEqual(seen.sort(), ['0 of a', '3 of numbers', 'Fake 1', 'World 1']);
assert.deepEqual(logged, []);
assert.deepEqual([isLive('dead'), isByHand({ queue: 'main', reason: 'manual' })], [false, true]);
await assert.rejects(
  queue.add(greet, 'Late'),
  (error) => error instanceof TaskqError && blame(error.code) === 'caller',
);
