import pg from 'pg';
import { Factory } from 'taskq';
import { postgresBackend } from 'taskq/postgres';
import { expect, it, onTestFinished } from 'vitest';
import { systemClock } from '../../packages/core/src/ports/clock.ts';
import { startPostgres } from '../rig/fixtures.ts';

const CALL = { signal: new AbortController().signal };

// Only a server from before late 2025, such as 16.9, lacks the check that makes this pass by itself.
it('a trim spares a dead letter that is being retried', async () => {
  const postgres = await startPostgres();
  const backend = postgresBackend(postgres.url).open({ clock: systemClock });
  const other = new pg.Client(postgres.url);
  onTestFinished(() => Promise.all([backend.close(), other.end()]));
  const message = { id: 'a', body: Buffer.from('body'), delay: 0 };
  await backend.add('q', [message], CALL);
  await postgres.query(`UPDATE taskq.messages SET state = 'dead'`);
  const expectWaiting = (count) =>
    expect.poll(() => postgres.query('SELECT FROM pg_locks WHERE NOT granted')).toHaveLength(count);

  // The lock lines the two up.
  await other.connect();
  await other.query('BEGIN; SELECT FROM taskq.messages FOR UPDATE');
  const retrying = backend.byId.requeue('q', 'dead', [message], CALL);
  await expectWaiting(1);
  const trimming = backend.byId.trimDead('q', { maxCount: 0, maxAge: Infinity }, CALL);
  await expectWaiting(2);
  await other.query('COMMIT');

  expect([await retrying, await trimming]).toEqual([[true], 0]);
  expect(await backend.counts('q', CALL)).toMatchObject({ ready: 1 });
});

it('adds keep their order while their expired key is being swept', async () => {
  const postgres = await startPostgres();
  const backend = postgresBackend(postgres.url).open({ clock: systemClock });
  const other = new pg.Client(postgres.url);
  onTestFinished(() => Promise.all([backend.close(), other.end()]));
  const messages = ['a', 'b'].map((id) => ({
    ...{ id, body: Buffer.from('body'), delay: 0, group: 'g' },
    claim: { key: id, ttl: 60_000, replace: false },
  }));
  await backend.add('q', [{ id: 'first', body: Buffer.from('body'), delay: 0 }], CALL);
  await postgres.query(`INSERT INTO taskq.claims VALUES ('a', 'q', 'gone', '2000-01-01')`);

  await other.connect();
  await other.query(`BEGIN; SELECT taskq.dispatch('sweep', '', '{}', NULL)`);
  const adding = backend.add('q', messages, CALL);
  // For longer than an add waits for the key of an open transaction.
  await other.query('SELECT pg_sleep(0.15); COMMIT');

  expect(await adding).toEqual(['stored', 'stored']);
});

it('survives the error of a connection that a pool has just handed out', async () => {
  const pool = new pg.Pool({ connectionString: (await startPostgres()).url });
  const factory = new Factory({ backend: postgresBackend(pool) });
  const thrown = [];
  // As when one packet has both the server's "ready" and the end of its session.
  pool.once('acquire', (client) =>
    queueMicrotask(() => {
      try {
        client.emit('error', new Error('terminating connection'));
      } catch (error) {
        thrown.push(error);
      }
    }),
  );
  await factory.registerQueue({ name: 'main' }).add('work', 1);
  await factory.close();
  await pool.end();
  expect(thrown).toEqual([]);
});
