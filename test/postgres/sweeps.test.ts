import { expect, it } from 'vitest';
import { connect, startPostgres } from '../rig/fixtures.ts';

it('rows that have expired are deleted by a process that closes at once', async () => {
  const postgres = await startPostgres();
  const factory = await connect(postgres.url);
  await factory.registerQueue({ name: 'main' }).add('work', 0, { once: 'stays' });
  await postgres.query(`INSERT INTO taskq.claims VALUES ('key', 'main', 'gone', '2000-01-01')`);
  await factory.close();
  await expect.poll(() => postgres.query('SELECT FROM taskq.claims')).toHaveLength(1);
});
