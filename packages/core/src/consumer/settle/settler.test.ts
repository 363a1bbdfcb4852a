import { describe, expect, it, vi } from 'vitest';
import { workbench } from '../../../../../test/rig/parts.ts';
import { LeaseKeeper } from '../../store/leases.ts';
import { noop } from '../../util/async.ts';
import { Announcer } from './announcer.ts';
import { Events } from './events.ts';
import { GroupPlaces } from './group-places.ts';
import { RunStats } from './run-stats.ts';
import { Settler } from './settler.ts';

async function setUp(backend) {
  const bench = workbench(backend);
  const { store, clock, report } = bench;
  const [events, seen] = [new Events(console), []];
  for (const name of ['completed', 'retried', 'failed']) events.on(name, () => seen.push(name));
  const leases = new LeaseKeeper(store, clock, noop);
  const [stats, totals, reporter] = [new RunStats(), { count: noop }, { log: noop, error: report }];
  const settler = new Settler({
    store,
    clock,
    report,
    leases,
    places: new GroupPlaces({ store, leases, clock }),
    announcer: new Announcer({ queue: 'main', events, stats, totals, reporter }),
    abandoned: new AbortController().signal,
    onSettled: () => seen.push('settled'),
  });
  const job = await bench.hold();
  leases.keep(job);
  return { ...bench, settler, job, seen };
}

const error = new Error('It failed');

it('carries out the first outcome of a job, and no other', async () => {
  const { store, settler, job, seen } = await setUp();
  const outcomes = [settler.complete(job), settler.fail(job, { error }), settler.handBack(job)];
  expect([await Promise.all(outcomes), seen]).toEqual([
    [true, false, false],
    ['completed', 'settled'],
  ]);
  expect(await store.backendCounts()).toEqual({ ready: 0, delayed: 0, running: 0, dead: 0 });
});

describe.each(['complete', 'completeSoon'])('%s', (method) => {
  it('announces an outcome only once the backend has it, however long that takes', async () => {
    const { clock, faults, settler, job, seen } = await setUp();
    faults.plan('delete', 'refuse');
    void settler[method](job, undefined, 0, 0);
    await clock.advance(25_000);
    expect(seen).toEqual([]);
    faults.clear();
    await clock.advance(1000);
    expect(seen).toEqual(['completed', 'settled']);
  });

  it('reports an outcome for a message that is gone, and does not announce it', async () => {
    const { store, clock, errors, settler, job, seen } = await setUp();
    await store.purge();
    void settler[method](job, undefined, 0, 0);
    await clock.advance(0);
    expect([seen, errors.map(({ code }) => code)]).toEqual([['settled'], ['LEASE_LOST']]);
  });
});

it("has a workflow's journal repaired if its message turns out to be lost after the turn", async () => {
  const { store, settler, job } = await setUp({ like: 'sqs' });
  job.hold = { release: vi.fn() };
  job.leaseEndsAt = 0;
  await store.delete(job.delivery);
  expect(await settler.suspend(job, 1, {})).toBe(false);
  expect(job.hold.release).toHaveBeenCalledWith(true);
});

it('deletes nothing before the copy for a retry is stored, where a retry is a copy', async () => {
  const { clock, faults, settler, job, seen } = await setUp({ like: 'sqs' });
  faults.plan('add', 'refuse');
  void settler.retry(job, error, { delay: 0, countAttempt: true });
  await clock.advance(15_000);
  expect(faults.calls('delete')).toBe(0);
  faults.clear();
  await clock.advance(1000);
  expect([faults.calls('delete'), seen]).toEqual([1, ['retried', 'settled']]);
});
