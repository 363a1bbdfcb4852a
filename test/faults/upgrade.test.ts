// During an upgrade, processes of the first release share a Redis with those of this one.
import { setTimeout as delay } from 'node:timers/promises';
import { defineTask, PermanentError } from 'taskq';
import { redisBackend } from 'taskq/redisq';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { systemClock } from '../../packages/core/src/ports/clock.ts';
import { FirstRelease } from '../rig/first-release.ts';
import { connect, range, startRedis } from '../rig/fixtures.ts';
import { Program } from '../rig/program.ts';
import { takeSnapshot } from '../rig/snapshot.ts';

const STEM = 'taskq:{main}:';
/** An empty queue may have these, beside its metrics and receipts, which expire. The first release leaves `meta` too. */
const LASTING_KEYS = ['meta', 'totals', 'v2:settings'];
const EMPTY = { ready: 0, delayed: 0, running: 0, dead: 0 };
const PATIENTLY = { timeout: 30_000 };
const ORDERED = { ordered: true, onDead: 'block' };
const CALL = { signal: new AbortController().signal };

const idsOf = (messages) => messages.map(({ id }) => id);

async function setUp() {
  const redis = await startRedis();
  const old = new FirstRelease(redis.url, 'main');
  onTestFinished(() => old.close());
  const open = async (options) =>
    (await connect(redis.url)).registerQueue({ name: 'main', ...options });
  const keysLeft = async () =>
    (await redis.call('KEYS', `${STEM}*`))
      .map((key) => key.slice(STEM.length))
      .filter((key) => !LASTING_KEYS.includes(key) && !/^(tally|v2:sent):/.test(key));
  return { redis, old, open, keysLeft };
}

function openBackend(redis) {
  const backend = redisBackend(redis.url).open({ clock: systemClock, logger: console });
  onTestFinished(() => backend.close());
  const usual = { max: 10, lease: 60_000, wait: 0, interrupt: CALL.signal };
  const reserve = (request, call = CALL) => backend.reserve('main', { ...usual, ...request }, call);
  return { backend, reserve };
}

/** The history of the retried letter x is left to expire, unless a worker finishes that job. */
async function expireTrail(redis) {
  const key = `${STEM}record:trail:x`;
  expect(await redis.call('PTTL', key)).toBeGreaterThan(0);
  await redis.call('DEL', key);
}

/** The message's id is also its args. */
const add = (queue, id, options) => queue.add('work', id, { id, ...options });

const emptied = (queue) => expect.poll(() => queue.counts(), PATIENTLY).toMatchObject(EMPTY);

/** Drains the queue with this release, and returns the ids in the order of their starts. */
async function drain(open, options) {
  const started = [];
  const tasks = [defineTask({ name: 'work', handler: (id) => void started.push(id) })];
  const queue = await open({ ...options, tasks, minWorkers: 10, autoStart: true });
  await emptied(queue);
  await queue.consumer.stop();
  return started;
}

describe.each([
  ['an ordered queue', ORDERED],
  ['an unordered queue', undefined],
])('the first release, on %s with groups and priorities', (_, groups) => {
  const STATES = ['dead', 'running', 'delayed', 'ready'];
  const KINDS = { grouped: (state) => ({ group: state }), urgent: () => ({ priority: 'high' }) };
  const HEADS = STATES.flatMap((state) => Object.keys(KINDS).map((kind) => `${kind}-${state}`));
  const followersOf = (state) => range(2).map((n) => `behind-${state}-${n}`);
  const PLACED = [...HEADS, ...STATES.flatMap(followersOf)];
  const NOTHING = PLACED.map(() => undefined);

  /**
   * Puts a grouped, an urgent and a plain message into each state, and two more behind each grouped one.
   * In the ordered queue, the grouped dead letter holds up its group.
   */
  async function fill() {
    const rig = await setUp();
    const { redis, open } = rig;
    const queue = await open({ groups });
    const addEach = async (state, options) => {
      for (const [kind, place] of Object.entries({ ...KINDS, plain: () => ({}) }))
        await add(queue, `${kind}-${state}`, { ...place(state), ...options });
    };

    await addEach('dead');
    const handler = () => Promise.reject(new PermanentError('Planned'));
    const failing = await open({
      groups,
      tasks: [defineTask({ name: 'work', handler })],
      autoStart: true,
    });
    await expect.poll(() => queue.counts(), PATIENTLY).toMatchObject({ dead: 3 });
    await failing.consumer.stop();

    await addEach('running');
    const held = await (await open({ groups, reservationTimeout: '1h' })).reserve(3);
    await addEach('delayed', { delay: '1h' });
    await addEach('ready');
    for (const group of STATES)
      for (const id of followersOf(group)) await add(queue, id, { group });

    const states = async () => Promise.all(PLACED.map(async (id) => (await queue.get(id))?.state));
    const stored = async () =>
      Object.entries(await takeSnapshot(redis.url))
        .filter(([key]) => key.startsWith(`${STEM}v2:`))
        // The order of a hash may change when it is read.
        .map(([key, { type, content }]) => [key, type === 'hash' ? content.toSorted() : content]);
    const before = { states: await states(), stored: await stored() };
    expect(before.states).toEqual(
      PLACED.map((id) => (HEADS.includes(id) ? id.split('-')[1] : 'ready')),
    );

    /** No placed message has changed, and this release then runs each once, in its group's order. */
    const expectIntact = async () => {
      expect({ states: await states(), stored: await stored() }).toEqual(before);
      await rig.old.remove(
        'live',
        STATES.map((state) => `plain-${state}`),
      );
      await rig.old.remove(
        'dead',
        STATES.map((state) => `plain-${state}`),
      );
      expect(await queue.dead.retry('all')).toMatchObject({ count: 2 });
      for (const kind of Object.keys(KINDS)) await queue.runNow(`${kind}-delayed`);
      for (const message of held) if (PLACED.includes(message.id)) await message.release();
      const started = await drain(open, { groups });
      expect(started.toSorted()).toEqual(PLACED.toSorted());
      for (const state of groups ? STATES : []) {
        const group = [`grouped-${state}`, ...followersOf(state)];
        expect(started.filter((id) => group.includes(id))).toEqual(group);
      }
      await expect.poll(rig.keysLeft, PATIENTLY).toEqual([]);
    };
    return { ...rig, queue, expectIntact };
  }

  it('counts, lists and finds only the plain messages', async () => {
    const { old, expectIntact } = await fill();
    expect(await old.counts()).toEqual({ ready: 1, delayed: 1, running: 1, dead: 1 });
    for (const state of STATES) expect(await old.list(state)).toEqual([`plain-${state}`]);
    expect(await old.statesOf(PLACED)).toEqual(NOTHING);
    await expectIntact();
  });

  it('reserves, finishes and buries only the plain messages', async () => {
    const { old, queue, expectIntact } = await fill();
    const first = await old.reserve();
    expect(idsOf(first)).toEqual(['plain-ready']);
    expect(await old.delete(first)).toEqual([]);
    expect(await queue.get('plain-ready')).toBeUndefined();

    await queue.runNow('plain-delayed');
    const second = await old.reserve();
    expect(idsOf(second)).toEqual(['plain-delayed']);
    expect(await old.bury(second)).toEqual([]);
    expect(await queue.get('plain-delayed')).toMatchObject({ state: 'dead' });
    expect(await old.reserve()).toEqual([]);
    await expectIntact();
  });

  it('cancels and deletes only the plain messages', async () => {
    const { old, expectIntact } = await fill();
    expect(await old.remove('live', [...PLACED, 'plain-ready'])).toEqual([...NOTHING, 'ready']);
    expect(await old.remove('dead', [...PLACED, 'plain-dead'])).toEqual([...NOTHING, 'dead']);
    await expectIntact();
  });

  it('retries, and runs at once, only the plain messages', async () => {
    const { old, expectIntact } = await fill();
    for (const from of ['dead', 'delayed']) {
      const requeued = await old.requeue(from, [...PLACED, `plain-${from}`]);
      expect(requeued).toEqual([...PLACED.map(() => false), true]);
    }
    expect(idsOf(await old.reserve())).toEqual(['plain-ready', 'plain-dead', 'plain-delayed']);
    await expectIntact();
  });

  it('trims only the plain dead letters', async () => {
    const { old, expectIntact } = await fill();
    expect(await old.trimDead(0, 0)).toBe(1);
    await expectIntact();
  });

  it('purges only the plain messages', async () => {
    const { old, expectIntact } = await fill();
    await old.purge();
    expect(await old.counts()).toEqual({ ...EMPTY, dead: 1 });
    await expectIntact();
  });

  it('takes only the plain messages among those that are due or have lost their worker', async () => {
    const { redis, old, open, keysLeft } = await setUp();
    const queue = await open({ groups });
    await add(queue, 'grouped-lost', { group: 'lost' });
    await add(queue, 'urgent-lost', { priority: 'high' });
    await add(queue, 'plain-lost');
    const holder = Program.run(
      async ({ openFactory, data: { url, groups }, emit, go }) => {
        const options = { name: 'main', groups, reservationTimeout: '1s' };
        emit((await (await openFactory(url)).registerQueue(options).reserve(3)).length);
        await go();
      },
      { url: redis.url, groups },
    );
    await holder.until((events) => events.length > 0);
    await holder.kill();
    expect(holder.events).toEqual([3]);
    await add(queue, 'grouped-due', { group: 'due', delay: 100 });
    await add(queue, 'urgent-due', { priority: 'high', delay: 100 });
    for (const group of ['lost', 'due']) await add(queue, `behind-${group}`, { group });
    // Once this one is due, all the other delays and leases have ended.
    await add(queue, 'plain-due', { delay: 1100 });

    const taken = [];
    await vi.waitUntil(async () => {
      taken.push(...(await old.reserve()));
      return idsOf(taken).includes('plain-due');
    }, PATIENTLY);
    expect(taken).toMatchObject([
      { id: 'plain-lost', lapses: 1 },
      { id: 'plain-due', lapses: 0 },
    ]);
    expect(await old.delete(taken)).toEqual([]);

    const started = await drain(open, { groups });
    expect(started).toHaveLength(6);
    for (const group of ['lost', 'due']) {
      const [head, follower] = [`grouped-${group}`, `behind-${group}`];
      expect(started).toEqual(expect.arrayContaining([head, follower, `urgent-${group}`]));
      if (groups) expect(started.indexOf(head)).toBeLessThan(started.indexOf(follower));
    }
    await expect.poll(keysLeft, PATIENTLY).toEqual([]);
  });
});

it('both releases drain one queue together, and each group keeps its order', async () => {
  const { old, open, keysLeft } = await setUp();
  const [ranByOld, ranByNew] = [[], []];
  const runOld = async () => {
    const messages = await old.reserve();
    ranByOld.push(...idsOf(messages).map(Number));
    if (messages.length > 0) expect(await old.delete(messages)).toEqual([]);
  };
  const queue = await open({
    groups: ORDERED,
    tasks: [defineTask({ name: 'work', handler: (n) => void ranByNew.push(n) })],
    minWorkers: 10,
  });
  const isPlain = (n) => n % 10 < 3;
  const placeOf = (n) =>
    isPlain(n) ? {} : { group: `account-${n % 10}`, priority: ['high', 'normal', 'low'][n % 3] };
  for (const round of range(20)) {
    const jobs = range(100).map((n) => 100 * round + n);
    await queue.addMany('work', jobs, (n) => ({ id: String(n), ...placeOf(n) }));
    await runOld();
    if (round === 0) await queue.consumer.start();
  }
  await emptied(queue);
  await queue.consumer.stop();

  expect(ranByOld.length).toBeGreaterThan(0);
  expect(ranByOld.every(isPlain)).toBe(true);
  expect([...ranByOld, ...ranByNew].sort((a, b) => a - b)).toEqual(range(2000));
  for (const group of range(10).filter((n) => !isPlain(n)))
    expect(ranByNew.filter((n) => n % 10 === group)).toEqual(range(200).map((n) => 10 * n + group));
  await expect.poll(keysLeft, PATIENTLY).toEqual([]);
});

describe('an id that the first release adds while a placed message has it', () => {
  const BOTH = ['new', 'old'];

  async function addBoth(ofNew, ofOld) {
    const rig = await setUp();
    const queue = await rig.open();
    await queue.add('work', 'new', { id: 'x', group: 'g', ...ofNew });
    expect(await rig.old.add('work', 'old', { id: 'x', ...ofOld })).toBe(true);

    const expectRuns = async (expected) => {
      expect((await drain(rig.open)).toSorted()).toEqual(expected);
      await expect.poll(rig.keysLeft, PATIENTLY).toEqual([]);
    };
    return { ...rig, ...openBackend(rig.redis), queue, expectRuns };
  }

  const nameOf = ({ body }) => BOTH.find((name) => body.includes(name));
  const named = (deliveries, name) => deliveries.find((each) => nameOf(each) === name);

  it.each([{}, { priority: 'high' }, { priority: 'low', group: undefined }])(
    'runs both messages, with %o',
    async (options) => (await addBoth(options)).expectRuns(BOTH),
  );

  it('retries each message with its own args', async () => {
    const { open, keysLeft } = await addBoth();
    const started = [];
    const handler = (name) => {
      started.push(name);
      if (started.indexOf(name) === started.length - 1) throw new Error('Planned');
    };
    const tasks = [defineTask({ name: 'work', handler, minBackoff: 10, maxBackoff: 10 })];
    await emptied(await open({ tasks, minWorkers: 10, autoStart: true }));
    expect(started.toSorted()).toEqual(['new', 'new', 'old', 'old']);
    await expect.poll(keysLeft, PATIENTLY).toEqual([]);
  });

  describe.each([BOTH, BOTH.toReversed()])('with both in one fetch, the %s one', (one, other) => {
    it('is deleted alone', async () => {
      const { backend, reserve, expectRuns } = await addBoth();
      const held = await reserve();
      expect(await backend.delete('main', [named(held, one)], CALL)).toEqual(['ok']);
      await backend.release('main', [{ delivery: named(held, other), delay: 0 }], CALL);
      await expectRuns([other]);
    });

    it('is extended alone, and the lease of the other runs out', async () => {
      const { backend, reserve, expectRuns } = await addBoth();
      const kept = named(await reserve({ lease: 500 }), one);
      expect(await backend.extend('main', [kept], 60_000, CALL)).toEqual(['ok']);
      await expect
        .poll(async () => (await reserve({ lease: 1 })).map(nameOf), PATIENTLY)
        .toEqual([other]);
      await backend.release('main', [{ delivery: kept, delay: 0 }], CALL);
      await delay(5);
      const again = await reserve();
      expect([one, other].map((name) => named(again, name).lapses)).toEqual([0, 2]);
      await backend.delete('main', again, CALL);
      await expectRuns([]);
    });

    it('is buried alone, and does not keep the other from being cancelled', async () => {
      const { redis, queue, backend, reserve, expectRuns } = await addBoth();
      const held = await reserve();
      const delivery = named(held, one);
      await backend.byId.bury('main', [{ delivery, body: delivery.body }], CALL);
      await backend.release('main', [{ delivery: named(held, other), delay: 60_000 }], CALL);
      await queue.cancel('x');
      expect(await queue.counts()).toMatchObject({ ...EMPTY, dead: 1 });
      await queue.dead.retry('all');
      expect((await reserve()).map(nameOf)).toEqual([one]);
      await queue.purge();
      await expireTrail(redis);
      await expectRuns([]);
    });

    it('is retried with its own args if both are dead and it died first', async () => {
      const { redis, queue, backend, reserve, expectRuns } = await addBoth();
      const held = await reserve();
      for (const delivery of [named(held, one), named(held, other)]) {
        await backend.byId.bury('main', [{ delivery, body: delivery.body }], CALL);
        await delay(2);
      }
      expect(await queue.dead.retry('all')).toMatchObject({ count: 2 });
      const again = await reserve();
      expect(BOTH.map((name) => named(again, name).isPlaced)).toEqual([true, false]);
      await backend.delete('main', again, CALL);
      await expireTrail(redis);
      await expectRuns([]);
    });

    it('stays parked if the other is released into its line', async () => {
      const { backend, reserve, expectRuns } = await addBoth();
      const held = await reserve();
      const park = (name, wait) =>
        backend.release('main', [{ delivery: named(held, name), delay: wait, line: 'hot' }], CALL);
      await park(one, 60_000);
      await park(other, 1);
      await backend.parking.unpark('main', [{ line: 'hot', count: 1, wakeIn: 1 }], CALL);
      await delay(5);
      const again = await reserve();
      expect(again.map(nameOf).toSorted()).toEqual(BOTH);
      await backend.delete('main', again, CALL);
      await backend.parking.unpark('main', [{ line: 'hot', count: 1, wakeIn: 1 }], CALL);
      await expectRuns([]);
    });
  });

  it("tells only the grouped message of its group's rate", async () => {
    const { reserve } = await addBoth();
    const held = await reserve({ rules: { rate: { limit: 5, per: 60_000 }, blockOnDead: false } });
    expect(BOTH.map((name) => named(held, name).windowLeft > 0)).toEqual([true, false]);
  });

  it('cancels both messages', async () => {
    const { queue, keysLeft } = await addBoth();
    await queue.cancel('x');
    expect(await queue.counts()).toMatchObject(EMPTY);
    expect((await keysLeft()).filter((key) => key.startsWith('v2:'))).toEqual([]);
  });

  it('replaces only the debounced message', async () => {
    const options = { group: 'g', once: { key: 'k', debounce: 500 } };
    const { queue, open } = await addBoth(options);
    await queue.add('work', 'newer', options);
    expect((await drain(open)).toSorted()).toEqual(['newer', 'old']);
  });

  describe('if each has a `once` key', () => {
    const options = { group: 'g', once: { key: 'k', until: 'done' } };

    it('leaves neither behind', async () =>
      (await addBoth(options, { claim: 'other' })).expectRuns(BOTH));

    it('frees that of the placed message while the queue is still in use', async () => {
      const { queue, backend, reserve, expectRuns } = await addBoth(options, { claim: 'other' });
      await backend.delete('main', await reserve(), CALL);
      await queue.add('work', 'again', options);
      await expectRuns(['again']);
    });
  });
});

describe.each([
  ['plain', undefined],
  ['grouped', 'g'],
])('%s messages in a parked line', (_, group) => {
  const PARKED = ['a', 'b'];

  async function park() {
    const rig = await setUp();
    const { backend, reserve } = openBackend(rig.redis);
    const addOne = (id, wait = 0) =>
      backend.add('main', [{ id, group, body: Buffer.from(id), delay: wait }], CALL);
    for (const id of PARKED) await addOne(id);
    const releases = (await reserve()).map((delivery) => ({ delivery, delay: 60_000, line: 'l' }));
    await backend.release('main', releases, CALL);
    return { ...rig, backend, reserve, addOne };
  }

  it('count as delayed after the time at which the first release would run them', async () => {
    const { redis, backend, addOne } = await park();
    const backdate = `
      redis.call('ZADD', KEYS[1], 1000, ARGV[1])
      redis.call('HSET', KEYS[2], ARGV[1], cmsgpack.pack('age', 1000, 0))`;
    const keys = [`${STEM}${group ? 'v2:' : ''}delayed`, `${STEM}v2:parkedAt`];
    for (const id of PARKED) await redis.call('EVAL', backdate, 2, ...keys, id);
    await addOne('due', 1);
    await delay(5);
    expect(await backend.counts('main', CALL)).toEqual({ ...EMPTY, ready: 1, delayed: 2 });
  });

  it('are still known to have been parked after a reserve that was undone', async () => {
    const { backend, reserve, addOne } = await park();
    await backend.parking.unpark('main', [{ line: 'l', count: 2, wakeIn: 60_000 }], CALL);
    await addOne('fresh');
    const call = { ...CALL, givenUp: false };
    const unanswered = reserve({}, call);
    call.givenUp = true;
    expect(await unanswered).toEqual([]);
    await expect.poll(() => backend.counts('main', CALL)).toMatchObject({ ready: 3 });
    const again = await reserve();
    expect(idsOf(again)).toEqual([...PARKED, 'fresh']);
    expect(again.map(({ wasParked }) => wasParked)).toEqual([true, true, false]);
    expect(await backend.delete('main', again, CALL)).toEqual(['ok', 'ok', 'ok']);
  });
});

describe('plain messages that are parked for a hot key', () => {
  const ALL = range(300).map((n) => `hot-${n}`);

  /** The first message keeps the key busy until most are parked. The consumer then stops. */
  async function park() {
    const rig = await setUp();
    const started = [];
    let free;
    const freed = new Promise((resolve) => (free = resolve));
    const task = defineTask({
      name: 'work',
      limit: { key: () => 'hot', concurrency: 1 },
      handler: async (id) => {
        started.push(id);
        await freed;
      },
    });
    // A line that nobody attends is woken after one lease.
    const queue = await rig.open({ tasks: [task], minWorkers: 10, reservationTimeout: '2s' });
    await queue.addMany(task, ALL, (id) => ({ id }));
    await queue.consumer.start();
    const parkedIds = () => rig.redis.call('HKEYS', `${STEM}v2:parkedAt`);
    await vi.waitUntil(async () => (await parkedIds()).length >= 200, PATIENTLY);
    const stopping = queue.consumer.stop();
    free();
    await stopping;
    const parked = await parkedIds();
    expect(parked.length).toBeGreaterThan(100);

    const finish = async () => {
      await queue.consumer.start();
      await emptied(queue);
      await expect.poll(rig.keysLeft, PATIENTLY).not.toContain('v2:wakeups');
      await queue.consumer.stop();
      // What the first release has taken is forgotten by the next fetch that finds the queue empty.
      expect(await (await rig.open()).reserve(1)).toEqual([]);
      await expect.poll(rig.keysLeft, PATIENTLY).toEqual([]);
    };
    return { ...rig, queue, started, parked, finish };
  }

  it('are counted and found by the first release', async () => {
    const { old, started, parked, finish } = await park();
    const { ready, ...others } = await old.counts();
    expect(others).toEqual({ delayed: parked.length, running: 0, dead: 0 });
    expect(ready + parked.length + started.length).toBe(ALL.length);
    expect(await old.statesOf(parked)).toEqual(parked.map(() => 'delayed'));
    await finish();
    expect(started).toEqual(ALL);
  });

  it('can be cancelled by the first release, and the others keep their order', async () => {
    const { old, started, parked, finish } = await park();
    const cancelled = ALL.filter((id, n) => parked.includes(id) && n % 3 > 0);
    expect(await old.remove('live', cancelled)).toEqual(cancelled.map(() => 'delayed'));
    await finish();
    expect(started).toEqual(ALL.filter((id) => !cancelled.includes(id)));
  });

  it('can be run by the first release, and do not run again', async () => {
    const { old, started, parked, finish } = await park();
    await old.requeue('delayed', parked.slice(0, 50));
    const taken = await old.reserve();
    expect(idsOf(taken)).toEqual(expect.arrayContaining(parked.slice(0, 50)));
    expect(await old.delete(taken)).toEqual([]);
    await finish();
    expect([...started, ...idsOf(taken)].sort()).toEqual(ALL.toSorted());
  });

  it.each([
    ['leave no key behind', []],
    ['do not hold up new messages with their ids', ALL.slice(-20)],
  ])('can be purged by the first release, and %s', async (_, again) => {
    const { old, queue, started, finish } = await park();
    await old.purge();
    expect(await queue.counts()).toMatchObject(EMPTY);
    started.length = 0;
    for (const id of again) await add(queue, id);
    await finish();
    expect(started).toEqual(again);
  });
});
