import { expect, it } from 'vitest';
import { VirtualClock } from '../../../../test/rig/parts.ts';
import { Breaker } from './breaker.ts';

function setUp(...results) {
  const clock = new VirtualClock(0);
  const breaker = new Breaker(2, clock, () => undefined);
  for (const result of results) breaker.ran(result);
  return { clock, breaker };
}

it('trips only on failures in a row, which a wait neither adds to nor ends', () => {
  expect(setUp('failed', 'succeeded', 'failed').breaker.tripped).toBe(false);
  expect(setUp('failed', 'waited').breaker.tripped).toBe(false);
  expect(setUp('failed', 'waited', 'failed').breaker.allowance).toBe(0);
});

it('lets one probe through after waits that double, up to a minute', async () => {
  const { clock, breaker } = setUp('failed', 'failed');
  for (const seconds of [1, 2, 4, 8, 16, 32, 60, 60]) {
    await clock.advance(seconds * 1000 - 1);
    expect(breaker.allowance).toBe(0);
    await clock.advance(1);
    expect(breaker.allowance).toBe(1);
    const ended = breaker.started();
    expect(breaker.allowance).toBe(0);
    breaker.ran('failed');
    ended();
  }
});

it('closes on a success, and leaves no timer', () => {
  const { clock, breaker } = setUp('failed', 'failed', 'succeeded');
  expect([breaker.allowance, clock.nextTimer]).toEqual([Infinity, Infinity]);
});
