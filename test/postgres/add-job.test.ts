import fc from 'fast-check';
import { defineTask } from 'taskq';
import { migrate } from 'taskq/postgres';
import { afterAll, expect, it } from 'vitest';
import { connect } from '../rig/fixtures.ts';
import { PostgresServer } from '../rig/postgres-server.ts';

const postgres = await PostgresServer.start();
await migrate(postgres.url);
afterAll(() => postgres.stop());

const addJob = async (args, values) =>
  (await postgres.query(`SELECT taskq.add_job(${args}) AS id`, values))[0].id;

it('a job from plain SQL reaches a waiting worker, with or without args', async () => {
  const seen = [];
  const tasks = [defineTask({ name: 'work', handler: (args) => void seen.push(args) })];
  (await connect(postgres.url, { prefix: 'app' })).registerQueue({
    name: 'main',
    tasks,
    autoStart: true,
  });
  await addJob(`'main', 'work', '{"order": 7, "large": 9007199254740993}', prefix => 'app'`);
  await addJob(`'main', 'work', prefix => 'app'`);
  await expect
    .poll(() => seen, { timeout: 10_000 })
    .toEqual([{ order: 7, large: 9007199254740993n }, undefined]);
});

it('any JSON arrives as it was given', async () => {
  const queue = (await connect(postgres.url)).registerQueue({ name: 'json' });
  const isStorable = (text) => !/\\u0000|\\ud[89a-f]|__proto__|\d{16}|e\+/.test(text);
  const samples = fc.sample(fc.json({ stringUnit: 'binary' }).filter(isStorable), {
    seed: 1,
    numRuns: 300,
  });
  await postgres.query(
    `SELECT taskq.add_job('json', 'work', args::jsonb) FROM unnest($1::text[]) args`,
    [samples],
  );
  const args = (await queue.reserve(300)).map((message) => message.args);
  expect(args).toEqual(samples.map((text) => JSON.parse(text)));
});

it('it takes an id, a time, a group and a priority', async () => {
  const queue = (await connect(postgres.url)).registerQueue({ name: 'placed' });
  const group = `grüß \x01 ${'x'.repeat(5000)}`;
  const add = () =>
    addJob(
      `'placed', 'work', id => 'own', run_at => '2100-01-01Z', group_name => $1, priority => 'high'`,
      [group],
    );
  expect([await add(), await add()]).toEqual(['own', null]);
  const runAt = new Date('2100-01-01Z');
  expect(await queue.get('own')).toMatchObject({
    state: 'delayed',
    group,
    priority: 'high',
    runAt,
  });
  await queue.add('work', 1, { group });
  expect((await queue.groups.list()).items).toMatchObject([{ group, waiting: 2 }]);
});

it.each([
  [`'a b', 'work'`, 'queue must be'],
  [`NULL, 'work'`, 'queue must be'],
  [`'main', ''`, 'task and id must be'],
  [`'main', 'work', id => E'a\\nb'`, 'task and id must be'],
  [`'main', 'work', group_name => ''`, 'group_name must be'],
  [`'main', 'work', priority => 'urgent'`, 'priority must be one of'],
  [`'declared', 'work', priority => 'low'`, 'does not list that priority'],
  [`'main', 'work', run_at => 'infinity'`, 'finite time'],
  [`'main', 'work', prefix => ''`, 'prefix must be'],
])('add_job(%s) is refused', async (args, complaint) => {
  const queue = (await connect(postgres.url)).registerQueue({
    name: 'declared',
    priorities: ['high'],
  });
  await queue.add('work');
  await expect(addJob(args)).rejects.toThrow(complaint);
});
