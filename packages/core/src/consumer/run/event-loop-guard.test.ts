import { expect, it } from 'vitest';
import { VirtualClock } from '../../../../../test/rig/parts.ts';
import { noop } from '../../util/async.ts';
import { EventLoopGuard } from './event-loop-guard.ts';

const nextTurn = () => new Promise(setImmediate);

it('admits no start until the promises of the last one have run, or it has ended', async () => {
  const [guard, log] = [new EventLoopGuard(new VirtualClock(0)), []];
  const [first, second] = [{}, {}];
  guard.runAwaits(first);
  guard.runEnded(first, 0);
  expect(guard.admits(0, noop)).toBe(true);

  guard.runAwaits(second);
  expect(guard.admits(0, () => log.push('next start'))).toBe(false);
  for (let depth = 0; depth < 50; depth++) await Promise.resolve();
  log.push('handler goes on');
  await nextTurn();
  expect(log).toEqual(['handler goes on', 'next start']);
});

it('gives the slices of time to its consumers in turn', async () => {
  let now = 0;
  const [guard, order] = [new EventLoopGuard({ monotonic: () => now }), []];
  const consumer = (name) => {
    const work = () => {
      while (order.length < 6 && guard.admits(now, work)) {
        guard.runStarted(now);
        order.push(name);
        now += 10;
      }
    };
    return work;
  };
  for (const work of ['a', 'b', 'c'].map(consumer)) work();
  while (order.length < 6) await nextTurn();
  expect(order.join('')).toBe('aabcab');
});
