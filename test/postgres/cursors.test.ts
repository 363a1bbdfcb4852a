import { expect, it } from 'vitest';
import { connect, range, startPostgres } from '../rig/fixtures.ts';

it('a cursor keeps any time to the microsecond, and any number in it is a time', async () => {
  const postgres = await startPostgres({ timezone: 'America/New_York' });
  const queue = (await connect(postgres.url)).registerQueue({ name: 'main' });
  const times = ['2400-07-01 12:00:00', '294276-12-31 23:59:59'].flatMap((second) =>
    ['999997', '999998', '999999'].map((micros) => `${second}.${micros}Z`),
  );
  times.push('infinity', 'infinity');
  const ids = range(times.length).map(String);
  await queue.addMany('work', ids, (id) => ({ id }));
  await postgres.query('UPDATE taskq.messages SET due_at = ($1::timestamptz[])[id::int + 1]', [
    times,
  ]);

  let cursor;
  for (const id of ids) {
    const page = await queue.list('delayed', { limit: 1, cursor });
    expect(page.items).toMatchObject([{ id }]);
    ({ cursor } = page);
  }
  expect(cursor).toBe(null);

  const countAfter = async (time) =>
    (await queue.list('delayed', { cursor: `0 0 ${time} ` })).items.length;
  expect(await countAfter('9'.repeat(19))).toBe(2);
  for (const time of [`-${'9'.repeat(19)}`, '-211813488000000000', '2500-02-29T00:00:00+00:00'])
    expect(await countAfter(time)).toBe(ids.length);
});
