// Plain code behaves as it reads, whether it goes on in the cache or is replayed at each wake-up.
import { setTimeout as realDelay } from 'node:timers/promises';
import { defineTask, defineWorkflow, PermanentError, RemoteError, RetryAfterError } from 'taskq';
import { createTestFactory } from 'taskq/testing';
import { afterEach, beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { z } from 'zod';
import { ReplayCache } from '../../packages/core/src/workflows/replay-cache.ts';
import { range } from '../rig/fixtures.ts';

const DAY = 86_400_000;
const echo = defineTask({ name: 'echo', handler: (value) => value });
const fail = (error) => () => Promise.reject(error);

describe.each([
  ['memory, from the cache', {}, false],
  ['memory, replayed', {}, true],
  ['memory like SQS, replayed', { like: 'sqs' }, true],
  ['memory like IronMQ, from the cache', { like: 'ironmq' }, false],
])('on %s', (_, store, isReplayed) => {
  beforeEach(() => {
    if (isReplayed) vi.spyOn(ReplayCache.prototype, 'put').mockImplementation(() => undefined);
  });
  afterEach(() => vi.restoreAllMocks());

  async function start(run, { args, add, ...options } = {}) {
    const factory = createTestFactory({ ...store, failOnDead: false, now: new Date(0) });
    onTestFinished(() => factory.close());
    const flow = defineWorkflow({ name: 'flow', run: (a, f) => run(f, factory, a), ...options });
    const queue = factory.registerQueue({ name: 'main', tasks: [flow, echo], minWorkers: 4 });
    const { id } = await queue.add(flow, args, { keepResult: '100d', ...add });
    const result = () => factory.drain().then(() => queue.result(id));
    return { factory, queue, id, result };
  }
  const resultOf = async (...args) => (await start(...args)).result();

  it('sleeps 30 days and waits for a signal, in a few stops of the clock', async () => {
    const { factory, queue, id, result } = await start(async (flow) => {
      await flow.sleep('30 days');
      return flow.waitFor('approved');
    });
    await factory.advance(30 * DAY - 1);
    expect(await queue.get(id)).toMatchObject({
      state: 'delayed',
      runAt: new Date(30 * DAY),
      waitingFor: [{ kind: 'sleep', name: 'sleep', until: new Date(30 * DAY) }],
    });
    await factory.drain();
    expect(factory.now()).toEqual(new Date(30 * DAY));
    await queue.signal(id, 'approved', false);
    expect(await result()).toBe(false);
  });

  it('keeps the winner of a race, though the loser ends later and stands first', async () => {
    const winners = [];
    await resultOf(async (flow) => {
      const slow = flow.call(echo, 'slow', { delay: '2h' });
      const timer = flow.sleep('1h').then(() => 'timer');
      const winner = await Promise.race([slow, timer]);
      await flow.sleep('5h', { name: 'after' });
      await flow.waitFor('never', { timeout: '1h' });
      winners.push(winner, await Promise.race([flow.sleep('1d'), flow.call(echo, 'quick')]));
    });
    expect(winners).toEqual(['timer', 'quick']);
  });

  it('gives concurrent branches their own results, though their steps share a name', async () => {
    const result = await resultOf(async (flow, factory) => {
      const branch = async (label, time) => {
        await flow.step(`wait ${label}`, () => factory.sleep(time));
        return flow.step('shared', () => label);
      };
      const labels = await Promise.all([branch('a', 300), branch('b', 100), branch('c', 200)]);
      await flow.sleep('1h');
      return labels;
    });
    expect(result).toEqual(['a', 'b', 'c']);
  });

  it('lets a signal win a race against a step that is still running', async () => {
    const { factory, queue, id, result } = await start((flow, factory) =>
      Promise.race([
        flow.step('long', ({ signal }) => factory.sleep('10m', signal)),
        flow.waitFor('stop'),
      ]),
    );
    await factory.advance('1m');
    await queue.signal(id, 'stop', 'stopped');
    expect([await result(), factory.now().getTime() < 70_000]).toEqual(['stopped', true]);
  });

  it('gives the next signal to a wait that has lost a race, and none to one that timed out', async () => {
    const { factory, queue, id, result } = await start(async (flow) => {
      const lost = flow.waitFor('n');
      await Promise.race([lost, flow.sleep('1h')]);
      const timedOut = await flow.waitFor('n', { timeout: '1h' });
      return [await flow.waitFor('n'), await lost, timedOut];
    });
    await factory.advance('3h');
    for (const n of [1, 2]) await queue.signal(id, 'n', n);
    expect(await result()).toEqual([2, 1, undefined]);
  });

  it('runs neither catch nor finally for a suspension', async () => {
    const reached = [];
    await resultOf(async (flow) => {
      try {
        for (const n of range(3)) await flow.sleep(n * 1000);
      } catch {
        reached.push('catch');
      } finally {
        await flow.step('clean up', () => reached.push('finally'));
      }
    });
    expect(reached).toEqual(['finally']);
  });

  it('gives a copy of a result and of an error, the same on each run', async () => {
    const seen = [];
    const original = { when: new Date(1), tags: new Set(['a']), bytes: Buffer.from('b'), n: 1n };
    await resultOf(async (flow) => {
      const value = await flow.step('value', () => original);
      const error = await flow.step('error', fail(new PermanentError('No'))).catch((e) => e);
      seen.push([value === original, structuredClone(value.tags), error instanceof RemoteError]);
      value.tags.add('changed');
      await flow.sleep('1h');
      expect({ ...value, tags: original.tags }).toEqual(original);
    });
    expect(seen).toEqual(range(isReplayed ? 2 : 1).map(() => [false, new Set(['a']), true]));
  });

  it('backs a step off without a worker, by its own options, and times each attempt out', async () => {
    const times = [];
    const { factory, queue, id, result } = await start(
      (flow, factory) =>
        flow.step(
          'call',
          async ({ attempt, signal }) => {
            times.push([attempt, factory.now().getTime() / 1000]);
            if (times.length === 1) throw new RetryAfterError('1h', { countAttempt: false });
            await factory.sleep('1h', signal);
          },
          { backoff: () => '100s' },
        ),
      { timeout: '10s', retryLimit: 2 },
    );
    await factory.advance('1m');
    expect(await queue.get(id)).toMatchObject({
      waitingFor: [{ kind: 'step', name: 'call' }],
      steps: [{ state: 'waiting', attempts: 1 }],
    });
    await expect(result()).rejects.toMatchObject({ code: 'TIMEOUT' });
    expect(times).toEqual([
      [1, 0],
      [1, 3600],
      [2, 3710],
    ]);
  });

  it('tries a step five times, and an error of the code itself once', async () => {
    const step = vi.fn(fail(new Error('Down')));
    await expect(resultOf((flow) => flow.step('s', step))).rejects.toThrow('Down');
    const run = vi.fn(fail(new TypeError('A bug')));
    await expect(resultOf(run)).rejects.toThrow('A bug');
    expect([step.mock.calls.length, run.mock.calls.length]).toEqual([5, 1]);
  });

  it('refuses a flow call inside a step, and allows one beside it', async () => {
    const nested = vi.fn(async (flow, factory) => {
      await factory.sleep(10);
      await flow.sleep(1);
    });
    const [inside, beside] = await resultOf((flow, factory) =>
      Promise.all([
        flow.step('outer', () => nested(flow, factory)).catch(({ message }) => message),
        flow.step('quick', () => flow.progress(1)).then(() => flow.call(echo, 'beside')),
      ]),
    );
    expect([inside, beside]).toEqual([expect.stringMatching(/sleep.*inside.*"outer"/), 'beside']);
    expect(nested).toHaveBeenCalledOnce();
  });

  it.each([
    [(flow) => flow.step('s', () => () => 1), /result of step "s" cannot be saved/],
    [(flow) => flow.step('s', () => Buffer.alloc(5 * 2 ** 20)), /at most 4194304/],
    [(flow) => flow.step('', () => 1), /the name must be/],
    [(flow) => flow.step('s', 'text'), /must be a function/],
    [(flow) => flow.step('s', () => 1, { retries: 1 }), /unknown option "retries"/],
    [(flow) => flow.call(echo, 1, { once: 'k' }), /cannot have "once"/],
    [(flow) => flow.call(echo, 1, { id: 'k' }), /cannot have an "id"/],
    [(flow) => flow.call(echo, 1, { transaction: {} }), /cannot have "transaction"/],
    [(flow) => flow.call(echo, 1, { queue: 'a b' }), /"queue" must be/],
    [
      (flow) => flow.call(defineTask({ name: 't', schema: z.string() }), 1),
      /do not fit the schema/,
    ],
    [(flow) => flow.callMany(echo, 'abc'), /must be an array/],
    [(flow) => flow.sleep('soon'), /must be a duration/],
    [(flow) => flow.sleep(new Date(NaN)), /valid Date/],
  ])('throws a clear error for bad input: %s', async (run, message) => {
    await expect(resultOf(run)).rejects.toThrow(message);
  });

  it('adds a detached child that nobody awaits, and no other', async () => {
    const { factory, queue, result } = await start(async (flow) => {
      void flow.call(echo, 'attached');
      void flow.call(echo, 'detached', { detach: true });
      return flow.callMany(echo, []);
    });
    expect(await result()).toEqual([]);
    expect(factory.added(queue, echo).map(({ args }) => args)).toEqual(['detached']);
  });

  it('checks the args of continueAsNew, and shows its progress while it waits', async () => {
    const { factory, queue, id, result } = await start(
      async (flow, _, n) => {
        await flow.progress({ round: n });
        await flow.sleep('1h');
        return flow.continueAsNew(n < 2 ? String(n + 1) : 'x');
      },
      { schema: z.coerce.number(), args: '1' },
    );
    await factory.advance('90m');
    expect((await queue.get(id)).progress).toEqual({ round: 2 });
    await expect(result()).rejects.toMatchObject({ code: 'INVALID_ARGS' });
    expect((await queue.get(id)).progress).toBeUndefined();
  });

  it('fails code that awaits something else for ever', async () => {
    const factory = createTestFactory({ ...store, patience: 0 });
    const run = () => new Promise(() => undefined);
    const flow = defineWorkflow({ name: 'flow', timeout: '1m', run });
    await factory.registerQueue({ name: 'main', tasks: [flow] }).add(flow);
    await expect(factory.drain()).rejects.toThrow('Do all I/O inside steps');
    await factory.close();
  });

  if (!isReplayed) {
    it('goes on after real I/O outside a step, though it was suspended meanwhile', async () => {
      let reached;
      const afterIo = new Promise((resolve) => (reached = resolve));
      const { factory, result } = await start(async (flow) => {
        void flow.waitFor('never');
        await realDelay(20);
        reached();
        return flow.step('s', () => 'done');
      });
      await Promise.all([factory.drain(), afterIo]);
      expect(await result()).toBe('done');
    });
  }
});
