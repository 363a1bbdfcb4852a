import { defineTask } from 'taskq';
import { describe, expect, it, onTestFinished } from 'vitest';
import { runnerFor, start } from '../rig/cli.ts';
import { connect, range, startRedis } from '../rig/fixtures.ts';
import { IronmqServer } from '../rig/ironmq-server.ts';
import { freePort } from '../rig/ports.ts';
import { SqsEmulator } from '../rig/sqs-emulator.ts';
import { setUp } from './cli-set-up.mjs';

describe('groups and priorities', () => {
  it('adds with them, also from a file, and shows them only where there are some', async () => {
    const { run, queue } = await setUp();
    await queue.add('work', 0);
    expect((await run('list emails')).out).toMatch(/^ID +TASK +ARGS/);
    const { id } = (await run('add emails work 1 --group acme --priority high --json')).json;
    await run('add emails work --file - --group globex --priority lowest', '2\n3\n');
    const { out } = await run('list emails');
    expect(out).toMatch(/^ID +TASK +GROUP +PRIORITY +ARGS/);
    for (const row of [
      /work +normal +0/,
      /acme +high +1/,
      /globex +lowest +2/,
      /globex +lowest +3/,
    ])
      expect(out).toMatch(row);
    expect((await run(`show emails ${id}`)).out).toMatch(/group: 'acme',\s+priority: 'high'/);
  });

  it.each([
    ['add q t --priority urgent', 'Allowed choices are highest, high, normal, low, lowest'],
    ['add q t --file - --priority \x1b[2J', "'\\u001b[2J' is invalid"],
    ['add q t --file - --group=', 'A group must be text of 1 to'],
    ['pause q --group=', 'A group must be text of 1 to'],
    ['groups purge q ', 'A group must be text of 1 to'],
  ])('refuses %j before it connects or reads', async (line, message) => {
    const cli = start(`redis://127.0.0.1:${await freePort()}`, ...line.split(' '));
    expect([await cli.exited, cli.stderr]).toEqual([2, expect.stringContaining(message)]);
  });

  it('lists, pauses, resumes and purges groups', async () => {
    const { run, queue } = await setUp();
    await queue.add('work');
    expect((await run('groups emails')).out).toBe('No groups\n');
    await queue.addMany('work', [1, 2, 3], { group: 'acme' });
    await queue.add('work', 4, { group: 'globex', delay: '1h' });
    expect((await run('groups pause emails acme')).out).toBe('Paused group "acme" of emails\n');
    expect((await run('groups emails')).out).toMatch(
      /^GROUP +WAITING +RUNNING +STATUS +BLOCKED BY\nacme +3 +0 +paused\nglobex +1 +0 +active\n$/,
    );
    await run('resume emails --group acme');
    await run('pause emails --group globex');
    expect((await run('groups list emails --json')).json).toEqual([
      { group: 'acme', waiting: 3, running: 0, paused: false },
      { group: 'globex', waiting: 1, running: 0, paused: true },
    ]);
    expect(await queue.isPaused()).toBe(false);
    expect((await run('groups resume emails globex --json')).json).toEqual({
      name: 'emails',
      group: 'globex',
      paused: false,
    });

    expect(await run('groups purge emails acme')).toMatchObject({
      code: 2,
      err: 'taskq: Delete the 3 messages of group "acme" in "emails"? Add --yes to confirm\n',
    });
    expect((await queue.counts()).ready).toBe(4);
    expect((await run('groups purge emails acme --yes')).code).toBe(0);
    expect(await queue.counts()).toMatchObject({ ready: 1, delayed: 1 });
    expect((await run('groups emals')).err).toContain('Did you mean "emails"?');
  });

  it('reads more groups than fit in a page', async () => {
    const { run, queue } = await setUp();
    const names = range(1100).map((n) => `g${1000 + n}`);
    await Promise.all(names.map((group) => queue.add('work', 1, { group })));
    expect((await run('groups emails')).out).toMatch(/g1019 .*\nThere are more. Raise --limit\n$/);
    const { json } = await run('groups emails --limit 1050 --json');
    expect(json.map(({ group }) => group)).toEqual(names.slice(0, 1050));
    expect((await run('groups purge emails g2099')).err).toContain('Delete the 1 message of');
  });

  it('keeps to the order of a queue, and names the dead letter that blocks a group', async () => {
    const { run, factory } = await setUp();
    const post = defineTask({
      name: 'post',
      retryLimit: 1,
      handler: () => Promise.reject(new Error('No')),
    });
    const groups = { ordered: true, onDead: 'block' };
    const ledger = factory.registerQueue({ name: 'ledger', tasks: [post], groups });
    const { id } = await ledger.add(post, 1, { group: 'alice' });
    await ledger.consumer.processAll();
    await run('add ledger post 2 --group alice');
    expect((await run('groups ledger')).out).toMatch(
      new RegExp(`\nalice +1 +0 +blocked +${id}\n$`),
    );
    expect((await run('dead list ledger')).out).toMatch(/post +alice +1/);
  });

  it('takes any text as a name, and prints it as harmless text', async () => {
    const { run, queue } = await setUp();
    const group = `-\x1b[2J\x9b\u202e\r\n${'🙂'.repeat(10_000)}`;
    const { id } = (await run(['add', 'emails', 'work', `--group=${group}`, '--json'])).json;
    for (const line of [
      'list emails',
      `show emails ${id}`,
      'groups emails',
      'groups emails --json',
      ['groups', 'pause', 'emails', '--', group],
      ['groups', 'purge', 'emails', '--', group],
    ]) {
      const { out, err } = await run(line);
      expect(out + err).toContain('🙂');
      expect(out + err).not.toMatch(/[^\n\P{Cc}]|\u202e|\n🙂/u);
    }
    expect((await run('groups emails')).out).toMatch(/^.*\n-\\u001b.{0,40}🙂… +1 +0 +paused\n$/u);
    expect((await run('groups emails --json')).json).toMatchObject([{ group, paused: true }]);
    await run(['groups', 'purge', 'emails', '--yes', '--', group]);
    expect((await queue.counts()).ready).toBe(0);
  });

  it('finds the FIFO queue, and the queue of a priority, on SQS', async () => {
    const [sqs, redis] = await Promise.all([SqsEmulator.start(), startRedis()]);
    onTestFinished(() => sqs.stop());
    const factory = await connect(sqs.url, { redis: redis.url });
    const seen = [];
    const tasks = [defineTask({ name: 'work', handler: (n) => void seen.push(n) })];
    const ledger = factory.registerQueue({ name: 'ledger', tasks, groups: { ordered: true } });
    const emails = factory.registerQueue({ name: 'emails', tasks, priorities: ['high'] });
    await ledger.add('work', 1, { group: 'alice' });
    await emails.add('work', 5, { priority: 'high' });
    sqs.requests.length = 0;

    const run = (line, input) => runnerFor(sqs.url)(`${line} --redis ${redis.url}`, input);
    for (const [line, input] of [
      ['add ledger work 2 --group alice'],
      ['add ledger work --file - --group alice', '3\n4\n'],
      ['add emails work 6 --priority high'],
      ['add emails work --file - --priority high --group acme', '7\n'],
    ])
      expect(await run(line, input)).toMatchObject({ code: 0, err: '' });
    for (const [line, message] of [
      ['add emails work 0 --priority low', 'has no priority "low"'],
      [
        'add emails work --file - --priority low',
        'Nothing was added: Queue "emails" has no priority "low"',
      ],
      ['add ledger work --file - --delay 1m', 'cannot delay a message'],
    ])
      expect(await run(line, '0\n')).toMatchObject({
        code: 1,
        err: expect.stringContaining(message),
      });

    const written = sqs.requests
      .filter(({ action }) => /^(SendMessage|CreateQueue)/.test(action))
      .map(({ QueueName, QueueUrl }) => QueueName ?? QueueUrl.split('/').at(-1));
    expect(new Set(written)).toEqual(new Set(['ledger.fifo', 'emails--priority-high']));
    await ledger.consumer.processAll();
    await emails.consumer.processAll();
    expect([seen.slice(0, 4), seen.slice(4).sort(), sqs.violations]).toEqual([
      [1, 2, 3, 4],
      [5, 6, 7],
      [],
    ]);
  });

  it.each([
    ['SQS', SqsEmulator],
    ['IronMQ', IronmqServer],
  ])('says that %s cannot manage groups', async (backend, Server) => {
    const server = await Server.start();
    onTestFinished(() => server.stop());
    await (await connect(server.url)).registerQueue({ name: 'emails' }).add('work');
    for (const [method, rest] of [
      ['list', ''],
      ['pause', ' acme'],
      ['resume', ' acme'],
      ['purge', ' acme --yes'],
    ]) {
      expect(await runnerFor(server.url)(`groups ${method} emails${rest}`)).toMatchObject({
        code: 1,
        err: `taskq: Queue "emails": ${backend} does not support groups.${method}\n`,
      });
    }
  });
});
