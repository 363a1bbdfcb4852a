// The bounds of what is recorded, and what an outage does to it, on the virtual clock.
import { defineTask } from 'taskq';
import { describe, expect, it } from 'vitest';
import { range } from './rig/fixtures.ts';
import { SimulatedFleet, STORES } from './rig/simulated-fleet.ts';

const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];
const work = defineTask({ name: 'work', handler: (args) => args });
const doneIn = (points) => points.reduce((total, { done }) => total + done, 0);

function collect(events) {
  const heard = [];
  void (async () => {
    for await (const event of events) heard.push(event.type);
  })();
  return heard;
}

describe('metrics', () => {
  it('are by minute for a day, by hour for 30 days, and then gone', async () => {
    const fleet = new SimulatedFleet({});
    const { queue } = fleet.boot();
    const { consumer } = fleet.boot({ tasks: [work], autoStart: false }).queue;
    await queue.addMany(work, range(3));
    await fleet.clock.advance(90_000);
    await fleet.settle(consumer.processAll());
    const [first, second] = await queue.metrics({ since: new Date(0) });
    expect(first).toEqual({
      at: new Date(0),
      done: 0,
      retried: 0,
      failed: 0,
      wait: null,
      run: null,
      tasks: {},
    });
    expect(second).toMatchObject({
      at: new Date(MINUTE),
      done: 3,
      wait: { count: 3, avg: 90_000, p95: 90_000 },
    });

    const doneSince = async (step) => doneIn(await queue.metrics({ since: new Date(0), step }));
    await fleet.clock.advance(DAY - HOUR);
    expect([await doneSince('minute'), await doneSince('hour')]).toEqual([3, 3]);
    await fleet.clock.advance(2 * HOUR);
    expect([await doneSince('5m'), await doneSince('1d')]).toEqual([0, 3]);
    await fleet.clock.advance(30 * DAY);
    expect(await doneSince('hour')).toBe(0);
    const { tallies } = fleet.backend.open({ clock: fleet.clock }).coordinator;
    expect(await tallies.read('main', ['minute:1', 'hour:0'])).toEqual([{}, {}]);
  });

  it('estimate percentiles, and name no more than 100 tasks', async () => {
    const fleet = new SimulatedFleet({});
    const unknownTask = (ms) => new Promise((resolve) => fleet.clock.setTimer(ms, resolve));
    const { queue } = fleet.boot({ unknownTask, minWorkers: 1000, autoStart: true });
    await Promise.all(range(1000).map((n) => queue.add(`task-${n}`, n + 1)));
    await fleet.clock.advance(3000);
    const [{ run, tasks }] = await queue.metrics({ since: 0 });
    expect([run.avg, Object.keys(tasks).length, tasks['*'].done]).toEqual([500.5, 101, 900]);
    for (const share of [50, 95, 99])
      expect(Math.abs(run[`p${share}`] / (10 * share) - 1)).toBeLessThan(0.25);
  });

  it('outlast an outage, count nothing twice, and can be turned off', async () => {
    const fleet = new SimulatedFleet({});
    const { queue, faults } = fleet.boot({ tasks: [work] });
    for (const fault of ['refuse', 'drop reply']) {
      faults.plan('tallies.add', fault, 6);
      await queue.add(work);
      await fleet.clock.advance(10_000);
    }
    expect(doneIn(await queue.metrics())).toBe(2);
    const quiet = fleet.boot({ name: 'quiet', tasks: [work], metrics: false });
    await quiet.queue.add(work);
    await fleet.clock.advance(10_000);
    expect([(await quiet.queue.totals()).done, quiet.faults.calls('tallies.add')]).toEqual([1, 0]);
  });

  it.each([{ step: '90s' }, { step: 0 }, { since: 'yesterday' }, { since: new Date(NaN) }])(
    'refuse %o',
    (options) =>
      expect(new SimulatedFleet({}).boot().queue.metrics(options)).rejects.toMatchObject({
        code: 'INVALID_OPTION',
      }),
  );
});

describe.each(STORES)('a trail on %s', (_, options) => {
  it('has the last 20 attempts and 1,000 lines, in few writes, for 14 days', async () => {
    const fleet = new SimulatedFleet(options);
    const task = defineTask({
      name: 'loud',
      retryLimit: 25,
      backoff: () => 0,
      handler(_, { log, attempt }) {
        for (const n of range(2000)) void log(`${attempt}.${n}`);
        throw new Error(`failure ${attempt}`);
      },
    });
    const { queue, faults } = fleet.boot({
      tasks: [task],
      pauseErrorsThreshold: 0,
      deadLetters: { maxAge: false },
    });
    const { id } = await fleet.settle(queue.add(task));
    await fleet.clock.advance(MINUTE);
    const { history, logs, droppedLogs } = await queue.get(id);
    expect(history.map(({ attempt }) => attempt)).toEqual(range(20).map((n) => n + 6));
    expect([logs.length, logs.at(-1), droppedLogs]).toEqual([1000, '25.1999', 49_000]);
    expect(faults.calls('records.exchange')).toBeLessThan(100);

    await fleet.settle(queue.consumer.stop());
    await fleet.clock.advance(14 * DAY);
    expect((await queue.get(id).catch(() => ({}))).logs).toBeUndefined();
  });

  it('cuts long lines, and keeps 64 KiB', async () => {
    const fleet = new SimulatedFleet(options);
    const handler = (_, { log }) =>
      Promise.all([...range(99).map(() => 'é'.repeat(9999)), { a: 1n }].map(log));
    const { queue } = fleet.boot({ tasks: [defineTask({ name: 'loud', handler })] });
    const { id } = await fleet.settle(queue.add('loud', 1, { keepResult: true }));
    await fleet.clock.advance(1000);
    const { logs } = await queue.get(id);
    expect([logs.length, Buffer.byteLength(logs[0]), logs.at(-1)]).toEqual([17, 4095, '{ a: 1n }']);
  });

  it('does not hold a retry up while the coordinator is down', async () => {
    const fleet = new SimulatedFleet(options);
    const attempts = [];
    const task = defineTask({
      name: 'flaky',
      backoff: () => 0,
      async handler(_, { attempt, log }) {
        await log('a line');
        if (attempts.push(attempt) < 3) throw new Error('Not yet');
      },
    });
    const { queue, faults } = fleet.boot({ tasks: [task], reservationTimeout: '30s' });
    await fleet.clock.advance(100);
    faults.plan('records.exchange', 'hang');
    await fleet.settle(queue.add(task));
    await fleet.clock.advance(20_000);
    expect([attempts, await queue.counts()]).toMatchObject([[1, 2, 3], { ready: 0, running: 0 }]);
  });
});

describe.each(STORES)('on %s', (_, options) => {
  it('a job is finished even if it cannot be kept', async () => {
    const fleet = new SimulatedFleet(options);
    const { queue, faults } = fleet.boot({ tasks: [work], keepDone: true });
    faults.plan('archives.put', 'refuse');
    await fleet.settle(queue.add(work));
    await fleet.clock.advance(15_000);
    expect([(await queue.totals()).done, fleet.logs.join()]).toEqual([
      1,
      expect.stringContaining('Planned outage'),
    ]);
  });

  it('get shows the later of two adds that are kept in different ways', async () => {
    const fleet = new SimulatedFleet(options);
    const { queue } = fleet.boot({ tasks: [work], keepDone: true });
    for (const [args, keepResult] of [
      ['old', true],
      ['new', undefined],
    ]) {
      await fleet.settle(queue.add(work, args, { id: 'same', keepResult }));
      await fleet.clock.advance(2000);
      expect(await queue.get('same')).toMatchObject({ state: 'done', args, result: args });
    }
  });

  it('a trail ends with its job, also after a forward to its own queue, and with its dead letter', async () => {
    const fleet = new SimulatedFleet(options);
    let runs = 0;
    const task = defineTask({
      name: 'odd',
      retryLimit: 3,
      backoff: () => 0,
      handler(dies, { forward }) {
        if (dies || ++runs < 3) throw new Error('No');
        if (runs === 3) forward('main');
      },
    });
    const { queue } = fleet.boot({ tasks: [task], deadLetters: { maxAge: '1h' } });
    await fleet.settle(queue.addMany(task, [false, true], (dies) => ({ id: `dies-${dies}` })));
    const { records } = fleet.backend.open({ clock: fleet.clock }).coordinator;
    const kept = async () =>
      (
        await records.exchange('main', [{ key: 'trail:dies-false' }, { key: 'trail:dies-true' }])
      ).map(Boolean);
    await fleet.clock.advance(MINUTE);
    expect([runs, await kept()]).toEqual([4, [false, true]]);
    await fleet.clock.advance(HOUR);
    expect(await kept()).toEqual([false, false]);
  });
});

it('where two adds of one id can be stored, an edit is refused, and a delete spares the live log', async () => {
  const fleet = new SimulatedFleet({ like: 'sqs' });
  const handler = (n, { log }) =>
    n < 3 ? Promise.reject(new Error('No')) : log('alive').then(() => new Promise(() => undefined));
  const { queue } = fleet.boot({ tasks: [defineTask({ name: 'odd', retryLimit: 1, handler })] });
  for (const n of [1, 2, 3]) {
    await fleet.settle(queue.add('odd', n, { id: 'same' }));
    await fleet.clock.advance(2000);
  }
  await expect(fleet.settle(queue.dead.retry(['same'], { args: 0 }))).rejects.toThrow(
    'several dead letters',
  );
  expect((await fleet.settle(queue.dead.delete('all'))).count).toBe(2);
  expect(await queue.get('same')).toMatchObject({ state: 'running', logs: ['alive'] });
});

it('dead letters are listed while their trails cannot be read', async () => {
  const fleet = new SimulatedFleet({ like: 'sqs' });
  const task = work.withHandler(() => Promise.reject(new Error('No')));
  await fleet.settle(fleet.boot({ tasks: [task] }).queue.add(task, 1, { retryLimit: 1 }));
  await fleet.clock.advance(2000);
  const { queue, faults } = fleet.boot();
  faults.plan('records.exchange', 'refuse');
  expect((await fleet.settle(queue.list('dead'))).items).toMatchObject([{ args: 1 }]);
});

it('a rate limit is named whenever in its window the worker reports', async () => {
  const fleet = new SimulatedFleet({});
  await fleet
    .boot({ tasks: [work], rateLimit: { limit: 5, per: '1s' } })
    .queue.addMany(work, range(500));
  await fleet.clock.advance(10_000);
  expect((await fleet.boot().queue.explain()).reasons).toMatchObject([{ code: 'RATE_LIMITED' }]);
});

it('a job that fails just once costs no call to the coordinator, where the store keeps it by id', async () => {
  const fleet = new SimulatedFleet({});
  const task = defineTask({
    name: 'flaky',
    handler: (_, { attempt }) => attempt > 1 || Promise.reject(new Error('Once')),
  });
  const { queue, faults } = fleet.boot({ tasks: [task] });
  await fleet.clock.advance(100);
  const before = faults.calls('records.exchange');
  await queue.add(task);
  await fleet.clock.advance(MINUTE);
  expect([(await queue.totals()).done, faults.calls('records.exchange')]).toEqual([1, before]);
});

describe('events say that some were missed', () => {
  it('if a worker could not publish them, even if no further one comes', async () => {
    const fleet = new SimulatedFleet({});
    const heard = collect(fleet.boot().queue.events());
    const { queue, faults } = fleet.boot({ tasks: [work] });
    faults.plan('signals.publish', 'refuse');
    await queue.add(work);
    await fleet.clock.advance(15_000);
    faults.clear();
    await fleet.clock.advance(15_000);
    expect(heard).toEqual(['missed']);
  });

  it('if a worker without a running consumer could not', async () => {
    const fleet = new SimulatedFleet({});
    const heard = collect(fleet.boot().queue.events());
    const { queue, faults } = fleet.boot();
    await queue.addMany(work, range(2));
    faults.plan('signals.publish', 'refuse');
    for (const message of await queue.reserve(2)) {
      await message.delete();
      await fleet.clock.advance(15_000);
      faults.clear();
    }
    expect(heard).toEqual(['missed', 'completed']);
  });

  it('if the id is still unknown after three seconds, or only an earlier add of it is left', async () => {
    const fleet = new SimulatedFleet({});
    const { queue } = fleet.boot({ tasks: [work], keepDone: true });
    await queue.add(work, 1, { id: 'again' });
    await fleet.clock.advance(10);
    await queue.add(work, 2, { id: 'again', delay: '1h' });
    const heard = ['unknown', 'again'].map((id) => collect(queue.events({ id })));
    await fleet.clock.advance(2900);
    expect(heard).toEqual([[], []]);
    await queue.purge();
    await fleet.clock.advance(MINUTE);
    expect(heard).toEqual([['missed'], ['missed']]);
  });

  it('if the reader is too far behind', async () => {
    const fleet = new SimulatedFleet({});
    const { queue } = fleet.boot({ tasks: [work] });
    const events = queue.events();
    await queue.addMany(work, range(10_005));
    await fleet.clock.advance(1000);
    expect([(await events.next()).value, (await events.next()).value]).toMatchObject([
      { type: 'missed' },
      { result: 5 },
    ]);
  });
});

it('workers stop publishing for a listener that has died', async () => {
  const fleet = new SimulatedFleet({});
  const listener = fleet.boot();
  await listener.queue.events().ready;
  listener.faults.plan('*', 'hang');
  const { queue, faults } = fleet.boot({ tasks: [work] });
  for (const wait of [0, 2 * MINUTE]) {
    await fleet.clock.advance(wait);
    await queue.add(work);
    await fleet.clock.advance(10);
    expect(faults.calls('signals.publish')).toBe(1);
  }
});

it('one call of a search looks at no more than 5,000 messages', async () => {
  const { queue } = new SimulatedFleet({}).boot();
  await queue.addMany(work, [...range(7000), 'needle']);
  const first = await queue.list('ready', { search: 'needle' });
  const second = await queue.list('ready', { search: 'needle', cursor: first.cursor });
  expect([first.items, second]).toMatchObject([[], { items: [{ args: 'needle' }], cursor: null }]);
});

it('a schedule whose process has died is not run later', async () => {
  const fleet = new SimulatedFleet({});
  const owner = fleet.boot();
  owner.queue.schedule(work, 1, { every: '1d' });
  await fleet.clock.advance(10);
  owner.faults.plan('records.exchange', 'refuse');
  const { factory, queue } = fleet.boot();
  await expect(fleet.settle(factory.runSchedule('main', 'work'))).rejects.toThrow(
    'no process that runs it has answered',
  );
  owner.faults.clear();
  await fleet.clock.advance(MINUTE);
  expect((await queue.counts()).ready).toBe(0);
});
