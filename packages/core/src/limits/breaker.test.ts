import { expect, it } from 'vitest';
import { VirtualClock } from '../../../../test/rig/parts.ts';
import { Breaker } from './breaker.ts';

function setUp(...steps) {
  const [clock, toggles] = [new VirtualClock(0), []];
  const breaker = new Breaker(2, clock, () => toggles.push(breaker.isOpen));
  for (const step of steps) breaker[step]();
  const allowed = () => [breaker.forUnprobed.available(), breaker.forProbed.available()];
  return { clock, breaker, toggles, allowed };
}

const opened = () => setUp('noteFailure', 'noteFailure');

it('opens only on failures in a row', () => {
  expect(setUp('noteFailure').toggles).toEqual([]);
  expect(setUp('noteFailure', 'reset', 'noteFailure').allowed()).toEqual([Infinity, Infinity]);
  expect([opened().allowed(), opened().toggles]).toEqual([[0, 0], [true]]);
});

it('lets two free probes a second through, one at a time, and no counted one between', async () => {
  const { clock, breaker, allowed } = opened();
  await clock.advance(500);
  for (let probes = 0; probes < 5; probes++) {
    expect(allowed()).toEqual([1, 0]);
    const ended = breaker.forUnprobed.take(clock.now());
    await clock.advance(100);
    ended();
    await clock.advance(399);
    expect(allowed()).toEqual([0, 0]);
    await clock.advance(1);
  }
  breaker.forUnprobed.take(clock.now());
  await clock.advance(60_000);
  expect(allowed()).toEqual([0, 0]);
});

it('lets one counted probe through after waits that double, up to a minute', async () => {
  const { clock, breaker } = opened();
  const { forProbed } = breaker;
  for (const seconds of [1, 2, 4, 8, 16, 32, 60, 60]) {
    await clock.advance(seconds * 1000 - 1);
    expect(forProbed.available()).toBe(0);
    await clock.advance(1);
    expect(forProbed.available()).toBe(1);
    const ended = forProbed.take(clock.now());
    expect(forProbed.available()).toBe(0);
    ended();
  }
});

it('closes on a success, and leaves no timer, even if a probe ends afterwards', async () => {
  const { clock, breaker, toggles, allowed } = opened();
  await clock.advance(500);
  const ended = breaker.forUnprobed.take(clock.now());
  breaker.reset();
  ended();
  expect([allowed(), toggles, clock.nextTimer]).toEqual([
    [Infinity, Infinity],
    [true, false],
    Infinity,
  ]);
});
