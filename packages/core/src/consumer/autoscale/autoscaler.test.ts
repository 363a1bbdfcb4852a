import { describe, expect, it } from 'vitest';
import { decideWorkers, initialState } from './autoscaler.ts';

const TICK = 100;

function seeded(seed) {
  return () => (seed = (seed * 48_271) % 2_147_483_647) / 2_147_483_647;
}

/**
 * Simulates a pool in steps of a millisecond. `load.time(now, running)` is how long a job takes once
 * it is served, `load.servers` how many are served at once, and `load.backlog(now)` whether any wait.
 */
function simulate(load, seconds, bounds = { minWorkers: 1, maxWorkers: 500 }) {
  const { time, servers = Infinity, cpu = false, backlog = () => true, fails = false } = load;
  let state = initialState(bounds.minWorkers);
  let runs = [];
  const timeline = [];
  for (let tick = 0; tick < (seconds * 1000) / TICK; tick++) {
    const seen = {
      elapsed: TICK,
      backlogged: 0,
      peakBusy: 0,
      loopLoad: Number(cpu),
      runs: 0,
      failures: 0,
      logTime: 0,
      logTimeSquared: 0,
    };
    for (let now = tick * TICK; now < (tick + 1) * TICK; now++) {
      while (backlog(now) && runs.length < state.workers)
        runs.push({ start: now, left: time(now, runs.length) });
      seen.backlogged += Number(backlog(now)) / TICK;
      seen.peakBusy = Math.max(seen.peakBusy, runs.length);
      for (const run of runs.slice(0, cpu ? 1 : servers)) run.left--;
      for (const { start } of runs.filter(({ left }) => left <= 0)) {
        const logTime = Math.log1p(now + 1 - start);
        seen.runs++;
        seen.failures += Number(fails);
        seen.logTime += logTime;
        seen.logTimeSquared += logTime ** 2;
      }
      runs = runs.filter(({ left }) => left > 0);
    }
    state = decideWorkers(state, seen, bounds);
    timeline.push({ workers: state.workers, runs: seen.runs });
  }
  const between = (from, to = seconds) => timeline.slice(from * 10, to * 10);
  return {
    workers: (from, to) => between(from, to).map(({ workers }) => workers),
    perSecond: (from, to = seconds) =>
      between(from, to).reduce((sum, { runs }) => sum + runs, 0) / (to - from),
  };
}

describe.each([1, 2, 3, 4, 5])('workers, seed %i', (seed) => {
  const random = seeded(seed * 7919);
  const about = (ms) => ms * (0.8 + 0.4 * random());

  it('reach 90% of the best throughput within 2 s for 50 ms of I/O', () => {
    expect(simulate({ time: () => about(50) }, 4).perSecond(2)).toBeGreaterThan(0.9 * 10_000);
  });

  it('grow before the first job of 30 s ends', () => {
    expect(simulate({ time: () => about(30_000) }, 10).workers(9)).toContain(500);
  });

  it('stay few for CPU-bound jobs', () => {
    const { workers } = simulate({ time: () => about(10), cpu: true }, 60);
    expect(Math.max(...workers(0))).toBeLessThanOrEqual(8);
  });

  it('settle near a downstream that serves 20 at once', () => {
    const { workers, perSecond } = simulate({ time: () => about(50), servers: 20 }, 60);
    expect(Math.max(...workers(5))).toBeLessThanOrEqual(50);
    expect(perSecond(5)).toBeGreaterThan(0.9 * 400);
  });

  it('recover when a fast handler slows down for its own reasons', () => {
    for (const moment of [400, 450, 500]) {
      const { perSecond } = simulate({ time: (now) => about(now < moment ? 5 : 200) }, 8);
      expect(perSecond(4)).toBeGreaterThan(0.9 * 2500);
    }
  });

  it('stay near a downstream that does less in all when it is given more than 20', () => {
    const time = (_, running) => about(50 * Math.max(1, running / 20) ** 3);
    const { workers, perSecond } = simulate({ time }, 60);
    // A trial may overshoot for a moment, so this counts the time spent far above 20.
    const tooMany = workers(5).filter((size) => size > 32);
    expect(tooMany.length).toBeLessThan(0.05 * workers(5).length);
    expect(perSecond(5)).toBeGreaterThan(0.8 * 400);
  });

  it('are not starved by a mix of quick and slow tasks', () => {
    const { perSecond } = simulate({ time: () => (random() < 0.1 ? 2000 : 5) }, 30);
    expect(perSecond(15)).toBeGreaterThan((0.85 * 500 * 1000) / 204.5);
  });
});

it('workers go back to the minimum when idle', () => {
  const bounds = { minWorkers: 3, maxWorkers: 500 };
  const { workers } = simulate({ time: () => 50, backlog: (now) => now < 3000 }, 10, bounds);
  expect([Math.max(...workers(0)), ...new Set(workers(9))]).toEqual([500, 3]);
});

it('workers do not grow only to fail faster', () => {
  expect(new Set(simulate({ time: () => 50, fails: true }, 10).workers(0))).toEqual(new Set([1]));
});

it.each([
  [600, 26],
  [5000, 3],
  [40_000, 2],
])('workers are cut at once when handlers block the event loop for %i ms', (elapsed, workers) => {
  const seen = { elapsed, backlogged: 1, peakBusy: 64, loopLoad: 1, runs: 1, failures: 0 };
  const bounds = { minWorkers: 2, maxWorkers: 64 };
  expect(decideWorkers(initialState(64), seen, bounds).workers).toBe(workers);
});
