import { expect, it, onTestFinished } from 'vitest';
import { connect, startPostgres } from '../rig/fixtures.ts';

it('many factories listen in one process without a warning', async () => {
  const postgres = await startPostgres();
  const warnings = [];
  const note = ({ name }) => warnings.push(name);
  process.on('warning', note);
  onTestFinished(() => void process.off('warning', note));
  for (let n = 0; n < 12; n++) {
    const queue = (await connect(postgres.url)).registerQueue({ name: 'main' });
    await queue.add('work', n);
    // Only a fetch that is allowed to wait makes its factory listen.
    await queue.reserve(1, { wait: '1m' });
  }
  const listening = `SELECT FROM pg_stat_activity WHERE query LIKE 'LISTEN %' AND state = 'idle'`;
  await expect.poll(() => postgres.query(listening), { timeout: 20_000 }).toHaveLength(12);
  expect(warnings).not.toContain('MaxListenersExceededWarning');
});
