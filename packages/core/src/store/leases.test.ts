import { expect, it } from 'vitest';
import { workbench } from '../../../../test/rig/parts.ts';
import { LeaseKeeper } from './leases.ts';

async function setUp(count, backend) {
  const bench = workbench(backend, 40_000);
  const ended = [];
  const leases = new LeaseKeeper(bench.store, bench.clock, (_, { code }) => ended.push(code));
  const jobs = [];
  while (jobs.length < count) jobs.push(await bench.hold());
  for (const job of jobs) leases.keep(job);
  return { ...bench, leases, jobs, ended };
}

it('renews all leases in one call each quarter of a lease, until they are ended', async () => {
  const { clock, faults, leases, jobs } = await setUp(5);
  await clock.advance(100_000);
  expect([faults.calls('extend'), jobs[4].isLeased(clock.now())]).toEqual([10, true]);
  for (const job of jobs) leases.end(job);
  await clock.advance(100_000);
  expect(faults.calls('extend')).toBe(10);
});

it('says once that a message was taken away', async () => {
  const { clock, store, leases, jobs, ended } = await setUp(1);
  await store.purge();
  await clock.advance(100_000);
  expect([ended, await leases.confirm(jobs[0])]).toEqual([['LEASE_LOST'], false]);
});

it('bears an outage while the lease lasts, and no longer', async () => {
  const { clock, faults, ended } = await setUp(1);
  faults.plan('extend', 'refuse');
  await clock.advance(39_000);
  expect(ended).toEqual([]);
  await clock.advance(21_000);
  expect(ended).toEqual(['LEASE_LOST']);
});

it('gives a message up before the backend would', async () => {
  const { clock, store, jobs, ended } = await setUp(1, { like: 'sqs' });
  await clock.advance(store.limits.maxHold - 60_000);
  expect([ended, jobs[0].isLeased(clock.now())]).toEqual([['TIMEOUT'], true]);
});

it('stretches the leases for the handlers that are running, once its timer is overdue', async () => {
  const { clock, faults, leases, jobs } = await setUp(2);
  leases.renewIfOverdue(10_000, 6);
  await clock.advance(0);
  expect(faults.calls('extend')).toBe(0);
  leases.renewIfOverdue(15_000, 6);
  await clock.advance(0);
  expect(jobs.map(({ leaseEndsAt }) => leaseEndsAt)).toEqual([160_000, 160_000]);
  await clock.advance(10_000);
  expect(jobs[0].leaseEndsAt).toBe(50_000);
});

/** The first renewal goes out after 10 s and gets no answer, as when the event loop is blocked. */
async function setUpUnanswered(pipelined) {
  const bench = await setUp(1);
  Object.assign(bench.store, { pipelined });
  bench.faults.plan('extend', 'hang', 1);
  await bench.clock.advance(10_000);
  return bench;
}

it('stretches a lease once beside a renewal that is under way, on a pipelined backend', async () => {
  const { clock, faults, leases, jobs, ended } = await setUpUnanswered(true);
  leases.renewIfOverdue(25_000, 6);
  leases.renewIfOverdue(26_000, 6);
  await clock.advance(0);
  expect([faults.calls('extend'), jobs[0].leaseEndsAt]).toEqual([2, 170_000]);
  await clock.advance(100_000);
  expect([ended, jobs[0].isLeased(clock.now())]).toEqual([[], true]);
});

it('never has two renewals of a lease under way on any other backend', async () => {
  const { clock, faults, leases } = await setUpUnanswered(false);
  leases.renewIfOverdue(25_000, 6);
  await clock.advance(0);
  expect(faults.calls('extend')).toBe(1);
});

it.each([
  [true, undefined],
  [false, expect.any(Promise)],
])('makes the last call wait for a renewal unless pipelined (%s)', async (pipelined, awaited) => {
  const { leases, jobs } = await setUpUnanswered(pipelined);
  expect(leases.end(jobs[0])).toEqual(awaited);
});
