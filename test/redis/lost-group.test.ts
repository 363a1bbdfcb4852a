import { redisBackend } from 'taskq/redisq';
import { expect, it, onTestFinished } from 'vitest';
import { systemClock } from '../../packages/core/src/ports/clock.ts';
import { startRedis } from '../rig/fixtures.ts';

it('goes on with other groups if Redis has evicted the record of the one whose turn it is', async () => {
  const redis = await startRedis();
  const backend = redisBackend(redis.url).open({ clock: systemClock, logger: console });
  onTestFinished(() => backend.close());
  const call = { signal: AbortSignal.timeout(3000) };
  const add = (id) => backend.add('q', [{ id, group: id, body: Buffer.from(id), delay: 0 }], call);
  await backend.groups.declare('q', { ordered: true }, call);
  await add('a');
  await redis.call('DEL', 'taskq:{q}:v2:groups');
  await add('b');

  const request = { max: 1, lease: 60_000, wait: 0, interrupt: call.signal };
  expect(await backend.reserve('q', request, call)).toMatchObject([{ id: 'b' }]);
}, 5000);
