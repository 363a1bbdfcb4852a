import { describe, expect, it } from 'vitest';
import { Switch } from '../../limits/condition.ts';
import { withDefaults } from '../../model/task.ts';
import { noop } from '../../util/async.ts';
import { Job, jobsOf, NO_KEYS } from '../job.ts';
import { CrashIsolation } from './crash-isolation.ts';
import { Scheduler } from './scheduler.ts';

/** A condition whose permits the test hands out. */
class Permits extends Switch {
  inHand = 0;
  refusedUntil = 0;
  demand = undefined;

  constructor(kind) {
    super();
    this.kind = kind;
    this.want = (demand) => (this.demand = demand);
  }

  available = () => this.inHand;
  capacity = (now) => (now < this.refusedUntil ? this.inHand : Infinity);
  opensAt = () => (this.kind === 'tokens' ? this.refusedUntil : 0);
  take = () => void this.inHand--;

  answer(inHand, refusedUntil = 0) {
    Object.assign(this, { inHand, refusedUntil });
    this.onChange();
  }
}

const plain = withDefaults('plain', {});
const limited = withDefaults('limited', { limit: { key: noop, concurrency: 1 } });
const batched = withDefaults('batched', { batch: { size: 2, wait: 1000, grace: Infinity } });

/** The scheduler does no I/O, so these tests are events in and commands out. */
function setUp(free, { ofKey = [], ofQueue = [], taskCount = 9 } = {}) {
  const [workers, isolation, unpaused] = [
    { free, canGrow: false },
    new CrashIsolation(),
    new Switch(0),
  ];
  const out = { started: [], assignments: [], deferred: [], dropped: [], handBacks: 0, missing: 0 };
  const scheduler = new Scheduler(workers, isolation, undefined);
  const queue = scheduler.addQueue({
    commands: {
      start(assignment) {
        workers.free--;
        out.assignments.push(assignment);
        out.started.push(
          jobsOf(assignment.work)
            .map(({ rank }) => rank)
            .join('+'),
        );
      },
      fetch: (target, { all }) => (out.missing = Math.max(0, target - all)),
      stopFetching: () => (out.missing = 0),
      handBack: () => out.handBacks++,
      defer: (job, delay) => out.deferred.push([job.rank, delay]),
      drop: (job) => out.dropped.push(job.rank),
      wake: noop,
    },
    supply: { unsorted: 0, imminent: 0, isDraining: false, isExpected: () => false },
    conditions: {
      forQueue: [unpaused, ...ofQueue],
      forTask: () => [],
      forKey: (task) => (task.limit ? ofKey : []),
      forgetKey: noop,
    },
    taskCount,
    bufferSize: 100,
  });
  unpaused.set(Infinity);

  let received = 0;
  const receive = (task, { meta = {}, suspicion = 'none', lease = Infinity } = {}) => {
    const job = new Job({ body: Buffer.alloc(1), lapses: 0 }, { task: task.name, meta }, 0, lease);
    isolation.noteReceived(1);
    queue.add(
      Object.assign(job, { task, suspicion, rank: ++received, expiresAt: job.lastStartDate }),
      NO_KEYS,
      0,
    );
    return job;
  };
  const cycle = (now = 0) => {
    scheduler.reconsider(now);
    while (scheduler.startNext(now));
    return scheduler.plan(now);
  };
  const end = (index, duration, now) => {
    const assignment = out.assignments[index];
    assignment.ran(duration, 'succeeded', now);
    assignment.ended(now);
    for (const job of jobsOf(assignment.work)) isolation.noteSettled(job);
    workers.free++;
  };
  return { workers, isolation, unpaused, queue, out, receive, cycle, end };
}

const times = (count, act) => Array.from({ length: count }, act);

describe('order', () => {
  it('starts by age across tasks, and skips what is settled or has lost its lease', () => {
    const { out, receive, cycle } = setUp(3);
    receive(plain).settling = true;
    receive(limited);
    receive(plain, { lease: 5 });
    receive(plain);
    receive(limited);
    cycle(5);
    expect([out.started, out.dropped]).toEqual([['2', '4', '5'], [3]]);
  });

  it('keeps a worker for an older job while its permit is on its way, and uses the others', () => {
    const slots = new Permits('slots');
    const { out, receive, cycle } = setUp(2, { ofKey: [slots] });
    for (const task of [limited, plain, plain]) receive(task);
    cycle();
    expect([out.started, slots.demand]).toEqual([['2'], { ready: 1, waiting: 1 }]);
    slots.answer(1);
    cycle();
    expect(out.started).toEqual(['2', '1']);
  });

  it('lets a job past one whose limit has said no', () => {
    const slots = new Permits('slots');
    const { out, receive, cycle } = setUp(1, { ofKey: [slots] });
    for (const task of [limited, plain]) receive(task);
    cycle();
    slots.answer(0, Infinity);
    cycle();
    expect([out.started, slots.demand]).toEqual([['2'], { ready: 0, waiting: 1 }]);
  });

  it("keeps the queue's permit for the older job too", () => {
    const [own, shared] = [new Permits('slots'), new Permits('slots')];
    const { out, receive, cycle } = setUp(5, { ofKey: [own], ofQueue: [shared] });
    for (const task of [limited, plain, plain]) receive(task);
    shared.answer(2, Infinity);
    cycle();
    expect(out.started).toEqual(['2']);
  });

  it.each([
    ['waits for a token rather than start a run that would outlast the wait', 700, ['2', '3']],
    ['starts a run that will be over by the time of the token', 100, ['2', '3', '4']],
  ])('%s', (_, duration, started) => {
    const tokens = new Permits('tokens');
    const { out, receive, cycle, end } = setUp(2, { ofKey: [tokens] });
    tokens.answer(0, 1200);
    for (const task of [limited, plain, plain, plain]) receive(task);
    cycle();
    end(0, duration, 700);
    cycle(700);
    expect(out.started).toEqual(started);
  });
});

describe('permits', () => {
  it('asks for tokens only for as many as have a worker and their slots', () => {
    const [slots, tokens] = [new Permits('slots'), new Permits('tokens')];
    const { receive, cycle } = setUp(3, { ofKey: [slots, tokens] });
    times(9, () => receive(limited));
    cycle();
    expect([slots.demand.ready, tokens.demand.ready]).toEqual([3, 0]);
    slots.answer(2, Infinity);
    cycle();
    expect([slots.demand.ready, tokens.demand.ready]).toEqual([2, 2]);
  });

  it('gives an expired job a worker and no permit, even while the limits say no', () => {
    const tokens = new Permits('tokens');
    const { out, receive, cycle } = setUp(2, { ofQueue: [tokens] });
    tokens.answer(0, 9000);
    receive(plain, { meta: { deadline: 100 } });
    receive(plain, { meta: { replyBy: 100 } });
    cycle(100);
    expect([out.assignments.map(({ exempt }) => exempt), tokens.inHand]).toEqual([[true, true], 0]);
  });
});

describe('fetching', () => {
  function saturated(count, taskCount) {
    const slots = new Permits('slots');
    const bench = setUp(4, { ofKey: [slots], taskCount });
    slots.answer(0, Infinity);
    times(count, () => bench.receive(limited));
    bench.cycle();
    return bench;
  }

  it('looks past a blocked line, and defers what that cannot keep, in order', () => {
    const { out, queue } = saturated(53, 9);
    expect([queue.waiting, out.deferred.map(([rank]) => rank)]).toEqual([50, [51, 52, 53]]);
    expect(out.missing).toBeGreaterThanOrEqual(4);
  });

  it('looks no further if every message of the queue would be blocked', () => {
    const slots = new Permits('slots');
    const whole = withDefaults('whole', { limit: { concurrency: 1 } });
    const { out, receive, cycle } = setUp(4, { ofKey: [slots], taskCount: 1 });
    slots.answer(0, Infinity);
    times(60, () => receive(whole));
    cycle();
    expect([out.deferred, out.missing]).toEqual([[], 0]);
  });

  it('hands back the youngest once they have had no worker for a second', () => {
    const { workers, queue, out, receive, cycle } = setUp(0);
    const jobs = times(4, () => receive(plain));
    expect([cycle(), out.handBacks]).toEqual([500, 0]);
    cycle(1000);
    workers.canGrow = true;
    expect([out.handBacks, queue.takeSurplus(1000)]).toEqual([1, jobs.slice(1)]);
  });

  it('hands everything back in a pause, oldest first', () => {
    const { unpaused, queue, out, receive, cycle } = saturated(1, 9);
    unpaused.set(0);
    for (const task of [batched, plain]) receive(task);
    cycle();
    expect([out.started, out.handBacks, out.missing]).toEqual([[], 1, 0]);
    expect([queue.takeSurplus(0).map(({ rank }) => rank), queue.waiting]).toEqual([[1, 2, 3], 0]);
  });

  it('counts a batch as one, once it is full or has waited, and fetches to fill it', () => {
    const { workers, queue, out, receive, cycle } = setUp(0);
    times(3, () => receive(batched));
    expect(queue.eligible).toBe(1);
    workers.free = 2;
    expect([cycle(), out.started, out.missing]).toEqual([1000, ['1+2'], 1]);
    cycle(1000);
    expect(out.started).toEqual(['1+2', '3']);
  });
});

describe('a crash suspect', () => {
  it('starts once all else is settled or handed back, and then runs alone', () => {
    const { isolation, queue, out, receive, cycle, end } = setUp(4);
    receive(plain);
    receive(plain, { suspicion: 'repeated' });
    const younger = receive(plain);
    cycle();
    expect([out.started, queue.takeSurplus(0)]).toEqual([['1'], [younger]]);
    isolation.noteSettled(younger);
    end(0, 0, 0);
    cycle();
    expect([out.started, cycle(60_000), out.missing]).toEqual([['1', '2'], Infinity, 0]);
  });

  it('holds nothing up while it waits for its limit', () => {
    const tokens = new Permits('tokens');
    const { out, receive, cycle } = setUp(1, { ofKey: [tokens] });
    tokens.answer(0, 3_600_000);
    receive(limited, { suspicion: 'repeated' });
    receive(plain);
    cycle();
    expect([out.started, out.handBacks]).toEqual([['2'], 0]);
  });

  it.each([
    ['first', 'starts beside it', ['1', '2'], []],
    ['repeated', 'is deferred', ['1'], [[2, 10_000]]],
  ])(
    'under %s suspicion waits a second for a long run, and then %s',
    (suspicion, _, started, deferred) => {
      const { out, receive, cycle } = setUp(4);
      receive(plain);
      receive(plain, { suspicion });
      expect([cycle(), out.missing]).toEqual([1000, 0]);
      cycle(1000);
      expect([out.started, out.deferred, out.missing > 0]).toEqual([started, deferred, true]);
    },
  );
});
