import { expect, it } from 'vitest';
import { connect, startPostgres } from '../rig/fixtures.ts';

it('a cursor with an impossible time stands for the beginning', async () => {
  const { url } = await startPostgres({ timezone: 'Asia/Kolkata' });
  const queue = (await connect(url)).registerQueue({ name: 'main' });
  for (const id of ['a', 'b']) await queue.add('work', 1, { id, runAt: new Date('2400-02-29Z') });
  const idsAfter = async (cursor) =>
    (await queue.list('delayed', { cursor })).items.map(({ id }) => id);
  expect(await idsAfter((await queue.list('delayed', { limit: 1 })).cursor)).toEqual(['b']);
  for (const time of [
    '2500-02-29T00:00:00+00:00',
    '2500-19-01T00:00:00+00:00',
    '2500-01-01T29:00:00+00:00',
    '2500-01-01T00:00:00+99:00',
    '0000-01-01T00:00:00+00:00',
    '999999-01-01T00:00:00+00:00',
  ])
    expect(await idsAfter(`0 1 ${time} `)).toEqual(['a', 'b']);
});
