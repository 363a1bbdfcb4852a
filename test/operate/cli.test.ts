import { readFileSync } from 'node:fs';
import { defineTask, defineWorkflow, PermanentError } from 'taskq';
import { describe, expect, it, onTestFinished } from 'vitest';
import { readItems } from '../../packages/cli/src/input/read-file.ts';
import { runnerFor, start } from '../rig/cli.ts';
import { connect, range, SERVERS, startPostgres } from '../rig/fixtures.ts';
import { freePort } from '../rig/ports.ts';
import { SqsEmulator } from '../rig/sqs-emulator.ts';
import { setUp } from './cli-set-up.mjs';

it.each(SERVERS)(
  'adds, counts, lists, shows, cancels, pauses and purges on %s',
  async (_, startServer) => {
    const { run, queue } = await setUp(startServer);
    const { id } = (await run('add emails welcome {"n":9007199254740993} --delay 1h --json')).json;
    await run('add emails welcome');
    expect((await queue.get(id)).args).toEqual({ n: 9007199254740993n });
    expect((await run('list emails delayed')).out).toMatch(
      new RegExp(`^ID +TASK.*\n${id} +welcome +{ n: 9007199254740993n }`),
    );
    expect((await run(`show emails ${id} --json`)).json).toMatchObject({
      state: 'delayed',
      args: { n: '9007199254740993' },
    });
    await run('pause emails');
    expect((await run('stats')).out).toMatch(
      /^QUEUE +READY.*\nemails +1 +0 +1 +0 +\d+s +paused\n\nemails: The queue is paused.*\nemails: No process.*\n$/,
    );
    await run('resume emails');
    expect(await run(`cancel emails ${id} missing --yes`)).toMatchObject({
      code: 1,
      out: 'Cancelled 1 message\n',
      err: 'taskq: Not found: "missing"\n',
    });
    expect(await run('purge emails')).toMatchObject({
      code: 2,
      err: expect.stringContaining('Add --yes'),
    });
    expect((await queue.counts()).ready).toBe(1);
    await run('purge emails --yes');
    expect((await run('stats emails --json')).json).toMatchObject([
      { ready: 0, delayed: 0, paused: false },
    ]);
  },
);

it('migrates a Postgres, or prints the SQL that does', async () => {
  const postgres = await startPostgres();
  const run = (line, query = '') => runnerFor(`${postgres.url}?migrate=false${query}`)(line);
  expect(await run('stats')).toMatchObject({
    code: 1,
    err: expect.stringContaining('taskq migrate'),
  });
  expect((await run('migrate')).out).toBe('The schema "taskq" now has version 1\n');
  expect((await run('migrate --json')).json).toEqual({ schema: 'taskq', from: 1, to: 1 });
  expect(await run('stats --json')).toMatchObject({ code: 0, json: [] });

  const { out: script } = await runnerFor('memory:')('migrate --print --schema jobs');
  for (let times = 0; times < 2; times++) await postgres.query(script);
  expect(await run('stats --json', '&schema=jobs')).toMatchObject({ code: 0, json: [] });
  expect(await runnerFor('memory:')('migrate')).toMatchObject({ code: 2 });
});

it('takes a Postgres as the coordinator of SQS', async () => {
  const [postgres, sqs] = await Promise.all([startPostgres(), SqsEmulator.start()]);
  onTestFinished(() => sqs.stop());
  const factory = await connect(sqs.url, { coordinator: postgres.url });
  const queue = factory.registerQueue({ name: 'emails' });
  await queue.add('work');
  const { code } = await runnerFor(sqs.url)(`pause emails --coordinator ${postgres.url}`);
  expect([code, await queue.isPaused()]).toEqual([0, true]);
});

it('manages dead letters, and lets no control character through', async () => {
  const { run, queue } = await setUp();
  const [{ id }] = await queue.addMany(
    'broken',
    range(4).map(() => '\x1b[2J\x9b\u202e\r'),
  );
  await queue.consumer.processAll();
  for (const line of ['dead list emails', 'dead list emails --json', `show emails ${id}`]) {
    const { out } = await run(line);
    expect([out.includes(id), /[^\n\P{Cc}]|\u202e/u.test(out)]).toEqual([true, false]);
  }
  expect((await run(`dead retry emails ${id}`)).out).toBe('Retried 1 dead letter\n');
  expect((await run('dead delete emails')).code).toBe(2);
  expect((await run('dead delete emails --limit 1 --yes --json')).json.count).toBe(1);
  expect((await run('dead retry emails --all --json')).json.count).toBe(2);
});

it('explains, shows the past, finds a job and tells its story, all as harmless text', async () => {
  const { run, factory, url } = await setUp();
  const name = 'odd\u202e';
  const odd = defineTask({
    name,
    retryLimit: 2,
    minBackoff: 0,
    handler: (text, { log }) =>
      log(text).then(() => text === 'fine' || Promise.reject(new Error('No', { cause: text }))),
  });
  const queue = factory.registerQueue({ name: 'tenant-10', tasks: [odd], keepDone: true });
  await factory.registerQueue({ name: 'tenant-2' }).add('work');
  const [bad] = await queue.addMany(odd, ['\x1b[2J\nx', 'fine']);
  const events = start(url, 'events', 'tenant-10', bad.id);
  await queue.consumer.processAll();
  expect([await events.exited, events.stdout]).toEqual([
    0,
    expect.stringMatching(/failed +\w+ +odd\\u202e +'No'\n$/),
  ]);

  const outs = await Promise.all(
    [
      'stats',
      'explain tenant-2',
      'metrics tenant-10 --since 30d --step 365d',
      'list tenant-10 done --search FINE',
      `show tenant-10 ${bad.id}`,
      'dead summary tenant-10',
    ].map(async (line) => (await run(line)).out),
  );
  expect(outs).toEqual(
    [
      /\ntenant-2 .* no workers\ntenant-10 .* active\n\ntenant-2: No process/,
      /^NO_WORKERS: No process/,
      /^FROM +DONE +RETRIED +FAILED.*\n\S+ +1 +1 +1 /,
      /^ID.*\n\w+ +odd\\u202e +'fine'.*\n$/,
      /Attempt 2 failed at.*\n {2}Error: No\n {4}Error: \\u001b\[2J\\u000ax\n\nLog\n {2}\\u001b/,
      /^COUNT.*\n +1 +odd\\u202e .* No\n$/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
  expect(outs.join('').replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]/u);
});

it('steers: limits, a schedule, a group of dead letters, and edited args', async () => {
  const { run, queue } = await setUp();
  await queue.addMany('broken', ['Timeout', 'Timeout', 'Other']);
  await queue.add('broken', { at: new Date(0), n: 1 }, { id: 'edit' });
  await queue.consumer.processAll();
  expect((await run('limits emails --rate 5/m --workers none')).out).toBe(
    'Rate limit: 5 per 60s\nWorker limit: none\n',
  );
  expect((await run('limits emails --rate default --json')).json).toEqual({ workerLimit: false });
  expect([
    (await run('limits emails --rate 5')).code,
    (await run('limits emails --reset --json')).json,
  ]).toEqual([2, {}]);

  expect((await run(['dead', 'delete', 'emails', '--search', '', '--yes'])).code).toBe(2);
  expect((await run('dead delete emails --task broken --error Timeout --yes')).out).toBe(
    'Deleted 2 dead letters\n',
  );
  const { out } = await run('dead args emails edit');
  await run(
    'dead retry emails edit --args-file -',
    `\ufeff${out.replace('"n": 1', '"n": 2').replaceAll('\n', '\r\n')}`,
  );
  expect(await queue.get('edit')).toMatchObject({
    state: 'ready',
    args: { at: new Date(0), n: 2 },
  });

  queue.schedule('report', 1, { cron: '0 0 29 2 *' });
  const { id } = (await run('run-schedule emails report --json')).json;
  expect(await queue.get(id)).toMatchObject({ task: 'report', args: 1 });
});

it('names the nearest queue, and creates none by looking', async () => {
  const { run, queue, factory } = await setUp();
  await queue.add('work');
  for (const line of ['stats emals', 'pause emals', 'dead list emals', 'add emals work']) {
    expect(await run(line)).toMatchObject({
      code: 1,
      err: expect.stringContaining('Did you mean "emails"?'),
    });
  }
  expect(await factory.listQueues()).toEqual(['emails']);
  expect([(await run('list emails asleep')).code, (await run('--help')).code]).toEqual([2, 0]);
});

it('says in one line that the backend is unreachable', async () => {
  const cli = start(`redis://:hunter2@127.0.0.1:${await freePort()}`, 'stats');
  expect(await cli.exited).toBe(1);
  expect(cli.stderr).toMatch(
    /^taskq: Cannot reach Redis at 127\.0\.0\.1:\d+: connect ECONNREFUSED [\d.:]+\n$/,
  );
});

it('refuses a delay with no unit, and warns that memory keeps nothing', async () => {
  const bare = start('memory:', 'add', 'emails', 'work', '--delay', '10');
  const kept = start('memory:', 'add', 'emails', 'work');
  expect([await bare.exited, bare.stderr]).toEqual([2, expect.stringContaining('with a unit')]);
  expect([await kept.exited, kept.stderr]).toEqual([0, expect.stringContaining('keeps nothing')]);
});

it('watches, and serves the dashboard, until it is interrupted', async () => {
  const { url } = await setUp();
  const [watch, dashboard] = [
    start(url, 'stats', '--watch', '--json'),
    start(url, 'dashboard', '--port', '0', '--json'),
  ];
  await Promise.all([
    watch.until((lines) => lines.length > 1),
    dashboard.until((lines) => lines.length > 0),
  ]);
  expect((await fetch(dashboard.events[0].url)).status).toBe(200);
  expect(await Promise.all([watch.kill('SIGINT'), dashboard.kill('SIGINT')])).toEqual([0, 0]);
});

it('gives its version, lists schedules, and runs a delayed message now', async () => {
  const { run, queue } = await setUp();
  expect((await run('--version')).out.trim()).toBe(
    JSON.parse(readFileSync('package.json', 'utf8')).version,
  );
  queue.schedule('digest', 1, { cron: '0 9 1 1 *', timezone: 'Asia/Tokyo' });
  const { id } = await queue.add('work', 1, { delay: '1h' });
  expect((await run('schedules')).out).toMatch(
    /\nemails +digest +digest +0 9 1 1 \* Asia\/Tokyo +\d{4}-01-01T00/,
  );
  expect(await run(`run-now emails ${id} missing`)).toMatchObject({
    code: 1,
    out: 'Made 1 message ready\n',
  });
  expect(await queue.counts()).toMatchObject({ ready: 1, delayed: 0 });
});

it.each([
  ['stats --url foo://x', '--url must start with memory:'],
  ['stats --redis foo', '--redis must start with a scheme'],
  ['stats --prefix a{b', '--prefix must be'],
  ['add q t --id=', ': --id must be'],
  [
    'workers --url memory:?coordinator=none',
    'This command needs a coordinator, and memory has none. Give --redis',
  ],
  ['dashboard --host 192.0.2.1', 'only with --password'],
])('names the flag in the error of `%s`', async (line, message) => {
  const cli = start('memory:', ...line.split(' '));
  expect([await cli.exited, cli.stderr]).toEqual([1, expect.stringContaining(message)]);
});

describe('add --file', () => {
  const lines = '{"a":"é"}\r\n\r\n[1]\r\n';
  const utf16 = (text) => Buffer.from(text, 'utf16le');
  it.each([
    ['JSON Lines with a mark', Buffer.from(`\ufeff${lines}`)],
    ['UTF-16', utf16(`\ufeff${lines}`)],
    ['big-endian UTF-16', utf16(`\ufeff${lines}`).swap16()],
    ['UTF-16 with no mark', utf16(lines)],
    ['joined files', Buffer.from('\ufeff{"a":"é"}\r\ufeff[1]')],
    ['an array', Buffer.from('\n[\n  {"a": "é"},\n  [1]\n]\n')],
  ])('reads %s', (_, bytes) =>
    expect(readItems(bytes, '-').items.map(({ value }) => value)).toEqual([{ a: 'é' }, [1]]),
  );

  it.each([
    ['1\n\n{"a":}\n', 'line 3'],
    ['[\n1,\n2,\n]', 'line 4'],
    ['1\n"caf\xe9"', 'line 2 is not UTF-8'],
    ['1\n9007199254740993.0', 'line 2 is not valid: 9007199254740993.0 would be rounded'],
  ])('names the bad line of %j', (text, message) =>
    expect(() => readItems(Buffer.from(text, 'latin1'), '-')).toThrow(message),
  );

  it('adds a message for each row of a table', async () => {
    const { run, queue } = await setUp();
    expect(
      await run('add emails work --file -', 'Our users\r\n\r\nname;id\r\nAnn;007\r\n'),
    ).toMatchObject({
      out: 'Added 1 message\n',
      err: 'The columns are "name", "id"\n',
    });
    expect((await queue.list('ready')).items).toMatchObject([{ args: { name: 'Ann', id: '007' } }]);
  });

  it('adds all from standard input, or nothing', async () => {
    const { run, queue } = await setUp();
    const good = range(6000).join('\n');
    expect(await run('add emails work --file -', `${good}\n{"__proto__":1}`)).toMatchObject({
      code: 1,
      err: expect.stringContaining('Nothing was added: line 6001'),
    });
    expect((await queue.counts()).ready).toBe(0);
    expect((await run('add emails work --file -', good)).out).toBe('Added 6000 messages\n');
    expect((await queue.counts()).ready).toBe(6000);
  });
});

it('lists workflows, shows their steps, and signals and restarts them', async () => {
  const { factory, run } = await setUp();
  const flow = defineWorkflow({
    name: 'order',
    async run(_, flow) {
      await flow.step('charge', () => '\x1b[31mpaid');
      throw new PermanentError(JSON.stringify(await flow.waitFor('packed')));
    },
  });
  const queue = factory.registerQueue({ name: 'orders', tasks: [flow] });
  await run('add orders order --id w');
  await queue.consumer.processAll();
  expect((await run('workflows orders')).out).toMatch(
    /\nw +order +delayed +\d+s +signal packed\n$/,
  );
  expect((await run('show orders w')).out).toMatch(
    /\nKIND +NAME.*\nstep +charge +done .*'\\x1B\[31mpaid'\nsignal +packed +waiting /,
  );
  expect(await run('signal orders w packed {bad')).toMatchObject({
    code: 2,
    err: expect.stringContaining('not JSON'),
  });
  expect(await run('signal orders x packed')).toMatchObject({
    code: 1,
    err: expect.stringContaining('no unfinished workflow'),
  });
  expect((await run('signal orders w packed {"box":1} --key k')).out).toBe('Sent "packed" to w\n');
  await queue.consumer.processAll();
  expect((await run('show orders w --json')).json).toMatchObject({
    error: { message: '{"box":1}' },
    steps: [{ name: 'charge' }, { result: { box: 1 } }],
  });
  expect((await run('workflows restart orders w --yes')).out).toBe('Restarted w\n');
  expect(await queue.get('w')).toMatchObject({ state: 'ready', steps: [] });
});
