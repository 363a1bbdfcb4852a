import { expect, it } from 'vitest';
import { VirtualClock } from '../../../../../test/rig/parts.ts';
import { TaskqError } from '../../model/errors.ts';
import { noop } from '../../util/async.ts';
import { GRACE, Run, WorkerBudget, WorkerPool } from './pool.ts';

class LoggedRun extends Run {
  log = [];
  succeeded = (result) => this.log.push(`succeeded ${result}`);
  failed = (error) => this.log.push(`failed ${error}`);
  interrupted = ({ code }) => this.log.push(code);
  vacated = (stuck) => this.log.push(stuck ? 'stuck' : 'vacated');
  expired = () => new TaskqError('TIMEOUT', '');
}

function start(work, budget = new WorkerBudget(2)) {
  const clock = new VirtualClock(0);
  const eventLoop = { runStarted: noop, runAwaits: noop, runEnded: noop, renewIfOverdue: noop };
  const pool = new WorkerPool({ size: 2, budget, eventLoop, clock, onVacancy: noop });
  const run = Object.assign(new LoggedRun(0, 100), { work });
  pool.start(run);
  return { clock, pool, run };
}

it('is done with a handler that returns no promise at once, and sets no timer', () => {
  const { clock, pool, run } = start(() => 7);
  expect([run.log, pool.free, clock.nextTimer]).toEqual([['succeeded 7', 'vacated'], 2, Infinity]);
});

it('holds a worker until the promise settles, also when the pool shrinks', async () => {
  let reject;
  const { clock, pool, run } = start(() => new Promise((...ends) => ([, reject] = ends)));
  pool.size = 0;
  await clock.advance(99);
  expect([pool.busy, pool.free, run.signal.aborted]).toEqual([1, 0, false]);
  reject('oops');
  await clock.advance(0);
  expect([run.log, pool.busy]).toEqual([['failed oops', 'vacated'], 0]);
});

it('ignores what a handler does after its timeout', async () => {
  let resolve;
  const { clock, run } = start(() => new Promise((end) => (resolve = end)));
  await clock.advance(100);
  resolve('late');
  await clock.advance(2 * GRACE);
  expect([run.log, run.signal.reason.code]).toEqual([['TIMEOUT', 'vacated'], 'TIMEOUT']);
});

it('takes its worker from a handler that ignores its signal', async () => {
  const { clock, pool, run } = start(() => new Promise(() => undefined));
  await clock.advance(100 + GRACE - 1);
  expect(pool.busy).toBe(1);
  await clock.advance(1);
  expect([run.log, pool.busy]).toEqual([['TIMEOUT', 'stuck'], 0]);
});

it('keeps the worker of a run that has its outcome for its clean-up, and interrupts it no more', async () => {
  const { clock, pool, run } = start(() => Promise.resolve(7));
  run.cleanUp = () => ({ ended: new Promise(noop), abortedAt: 0 });
  await clock.advance(GRACE - 1);
  pool.interrupt(run, new TaskqError('STOPPED', ''));
  expect([run.log, pool.busy]).toEqual([['succeeded 7'], 1]);
  await clock.advance(1);
  expect([run.log, pool.busy]).toEqual([['succeeded 7', 'vacated'], 0]);
});

it("counts the handlers of the consumer's other pools, until those end or are given up", () => {
  const budget = new WorkerBudget(2);
  const stopping = start(() => new Promise(noop), budget);
  const { pool } = start(noop, budget);
  expect(pool.free).toBe(1);
  stopping.pool.close();
  expect(pool.free).toBe(2);
});
