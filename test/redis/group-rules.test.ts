import { redisBackend } from 'taskq/redisq';
import { expect, it, onTestFinished } from 'vitest';
import { systemClock } from '../../packages/core/src/ports/clock.ts';
import { range, startRedis } from '../rig/fixtures.ts';

it('frees all groups that wait for a rate which is gone, over several scripts', async () => {
  const redis = await startRedis();
  const backend = redisBackend(redis.url).open({ clock: systemClock, logger: console });
  onTestFinished(() => backend.close());
  const call = { signal: AbortSignal.timeout(20_000) };
  const reserve = (rules) =>
    backend.reserve(
      'q',
      { max: 1000, lease: 60_000, wait: 10_000, interrupt: call.signal, rules },
      call,
    );
  const takeAll = async (rules) => {
    for (let left = 700; left > 0;) {
      const taken = await reserve(rules);
      expect(taken.length).toBeGreaterThan(0);
      left -= taken.length;
    }
  };
  for (const round of range(2)) {
    const body = Buffer.from('x');
    const messages = range(700).map((n) => ({
      id: `${round}-${n}`,
      group: `g${n}`,
      body,
      delay: 0,
    }));
    await backend.add('q', messages, call);
  }

  await takeAll({ rate: { limit: 1, per: 3_600_000 }, blockOnDead: false });
  await takeAll({ blockOnDead: false });
  expect(await redis.call('HKEYS', 'taskq:{q}:v2:settings')).toEqual(['rules']);
});
