import { once } from 'node:events';
import express from 'express';
import fastify from 'fastify';
import { Hono } from 'hono';
import { defineTask, defineWorkflow, PermanentError } from 'taskq';
import { createDashboard } from 'taskq/dashboard';
import { describe, expect, it, onTestFinished } from 'vitest';
import { broken, MARKUP, open, visit, withDeadLetters } from '../rig/browser.ts';
import { connect, range, SERVERS, startRedis } from '../rig/fixtures.ts';
import { SqsEmulator } from '../rig/sqs-emulator.ts';

it.each(SERVERS)(
  'shows dead letters as text, pages through them, and retries and deletes them, on %s',
  async (_, startServer) => {
    const { factory, queue } = await withDeadLetters((await startServer()).url, 30);
    const page = await open(factory);
    await page.getByRole('link', { name: 'emails' }).click();
    await page.getByRole('link', { name: 'dead 30' }).click();
    await page.locator('.message summary').first().click();
    await page
      .locator('dd', { hasText: /at .*rig.browser/ })
      .first()
      .waitFor();
    expect(await page.locator('dd').nth(1).textContent()).toContain(MARKUP);
    expect([
      await page.locator('img').count(),
      await page.title(),
      await page.locator('canvas').count(),
    ]).toEqual([0, 'taskq', 4]);

    await page.push('Retry');
    await page.see('Retry: 1 changed');
    await page.push('Next');
    await page.see('4 of 29');
    await page.getByLabel('Select this page').check();
    await page.push('Delete selected');
    await page.push('Delete', page.getByRole('dialog'));
    await page.see('Delete: 4 changed');
    await page.push('Previous');
    await page.push('Retry all');
    await page.push('Retry all', page.getByRole('dialog'));
    await page.see('No dead messages');
    expect(await queue.counts()).toMatchObject({ ready: 26, dead: 0 });
  },
);

it('pauses, runs now and cancels by keyboard, at phone width in the dark', async () => {
  const factory = await connect('memory:');
  const queue = factory.registerQueue({ name: 'emails' });
  await queue.addMany('work', ['x'.repeat(500), 2], { delay: '1h' });
  const page = await open(
    factory,
    '#/queues/emails/delayed',
    {},
    { viewport: { width: 375, height: 700 }, colorScheme: 'dark' },
  );
  const tabTo = async (name) => {
    await page.getByRole('button', { name, exact: true }).first().waitFor();
    while ((await page.evaluate('document.activeElement.textContent')) !== name)
      await page.keyboard.press('Tab');
    await page.keyboard.press('Enter');
  };
  await page.see('2 of 2');
  expect(
    await page.evaluate(
      '[document.documentElement.scrollWidth, getComputedStyle(document.body).backgroundColor]',
    ),
  ).toEqual([375, 'rgb(14, 17, 24)']);
  await tabTo('Pause');
  await page.see('Paused');
  await tabTo('Run now');
  await page.see('1 of 1');
  await tabTo('Cancel');
  await page.getByRole('dialog').waitFor();
  await tabTo('Cancel');
  await page.see('No delayed messages');
  expect([await queue.isPaused(), await queue.counts()]).toMatchObject([
    true,
    { ready: 1, delayed: 0 },
  ]);
});

it('shows progress, workers and schedules, and no buttons when read-only', async () => {
  const factory = await connect('memory:');
  const unknownTask = (_, ctx) =>
    ctx.progress({ percent: 40 }).then(() => new Promise(() => undefined));
  const queue = factory.registerQueue({
    name: 'reports',
    unknownTask,
    maxWorkers: 9,
    autoStart: true,
  });
  queue.schedule('nightly', null, { cron: '0 3 1 1 *' });
  await queue.add('build');
  const page = await open(factory, '#/queues/reports/running', { readOnly: true });
  await page.see('{ percent: 40 }');
  expect(await page.getByRole('button', { name: /Pause|Cancel/ }).count()).toBe(0);
  await page.getByRole('link', { name: 'Workers' }).click();
  await page.see('of 1–9');
  await page.getByRole('link', { name: 'Schedules' }).click();
  await page.see('0 3 1 1 *');
});

it('has an empty state, and says when the backend is away and back', async () => {
  const redis = await startRedis();
  const page = await open(await connect(redis.url, { callTimeout: 200 }));
  await page.see('No queues yet');
  await redis.kill();
  await page.see('Cannot reach Redis');
  await redis.boot();
  await page.getByRole('alert').waitFor({ state: 'detached' });
});

it('reads only a page of 1,000,000 messages', async () => {
  const redis = await startRedis();
  const factory = await connect(redis.url);
  await factory.registerQueue({ name: 'emails' }).add('work', 1, { id: 'a' });
  const fill = `for i = 2, 1e6 do redis.call('RPUSH', KEYS[1], i) redis.call('HSET', KEYS[2], i, redis.call('HGET', KEYS[2], 'a')) end`;
  await redis.call('EVAL', fill, 2, 'taskq:{emails}:ready', 'taskq:{emails}:bodies');
  await redis.call('CONFIG', 'RESETSTAT');
  await (await open(factory, '#/queues/emails')).see('25 of 1,000,000');
  expect(Number(await redis.info('total_commands_processed'))).toBeLessThan(1000);

  const page = await open(factory, '#/queues/emails/search?search=absent');
  await page.see('Nothing found so far');
  expect(await page.getByRole('button', { name: 'Search further' }).isEnabled()).toBe(true);
});

it('explains what SQS cannot show, and never receives from the live queue', async () => {
  const sqs = await SqsEmulator.start();
  onTestFinished(() => sqs.stop());
  const { factory } = await withDeadLetters(sqs.url, 2);
  sqs.requests.length = 0;
  const page = await open(factory, '#/queues/emails');
  await page.see('SQS cannot list');
  await page.see('Needs Redis or Postgres as the coordinator');
  await page.getByRole('link', { name: 'dead 2' }).click();
  await page.see('No job 1');
  await page.getByRole('link', { name: 'Groups' }).click();
  await page.see('SQS does not support groups');
  const received = sqs.requests
    .filter(({ action }) => action === 'ReceiveMessage')
    .map(({ QueueUrl }) => QueueUrl.split('/').at(-1));
  expect(new Set(received)).toEqual(new Set(['emails-dead']));
});

describe('groups', () => {
  const rowOf = (page, name) => page.getByRole('row').filter({ hasText: name });
  const pausedIn = async (queue) =>
    (await queue.groups.list()).items.filter(({ paused }) => paused).map(({ group }) => group);

  it('are shown with their messages, as priorities are', async () => {
    const factory = await connect((await startRedis()).url);
    const queue = factory.registerQueue({ name: 'emails' });
    await queue.add('work', 1, { group: MARKUP, priority: 'high' });
    await queue.add('work', 2);
    const page = await open(factory, '#/queues/emails');
    await page.see('2 of 2');
    expect(await page.locator('summary .badge').allTextContents()).toEqual(['high', MARKUP]);
    await page.locator('summary', { hasText: 'high' }).click();
    expect(await page.locator('[open] dl').textContent()).toContain(`Group${MARKUP}Priorityhigh`);
    expect(await page.locator('dt', { hasText: /Group|Priority/ }).count()).toBe(2);
    expect(await page.locator('img').count()).toBe(0);
  });

  it('are paused and resumed by keyboard at phone width, and link to what blocks them', async () => {
    const factory = await connect((await startRedis()).url);
    const groups = { ordered: true, onDead: 'block' };
    const queue = factory.registerQueue({ name: 'ledger', tasks: [broken], groups });
    const { id } = await queue.add(broken, 'funds', { group: 'bob' });
    await queue.consumer.processAll();
    await queue.addMany(broken, [1, 2], { group: 'alice' });
    const page = await open(
      factory,
      '#/queues/ledger',
      {},
      { viewport: { width: 375, height: 700 } },
    );
    await page.getByRole('link', { name: 'Groups' }).press('Enter');
    await page.see('Blocked by');
    expect(await page.locator('main > .card tbody tr > *').allTextContents()).toEqual([
      ...['alice', 'Active', '2', '0', '–', 'Pause'],
      ...['bob', 'Blocked', '0', '0', id, 'Pause'],
    ]);
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(375);

    while ((await page.evaluate('document.activeElement.ariaLabel')) !== 'Pause alice')
      await page.keyboard.press('Tab');
    await page.keyboard.press('Enter');
    await rowOf(page, 'alice').getByText('Paused').waitFor();
    expect([await pausedIn(queue), await queue.isPaused()]).toEqual([['alice'], false]);
    await page.keyboard.press('Enter');
    await rowOf(page, 'alice').getByText('Active').waitFor();
    expect(await pausedIn(queue)).toEqual([]);
    await page.getByRole('link', { name: id }).press('Enter');
    await page.see('No funds');
  });

  it('may have any name, even at the end of a page', async () => {
    const factory = await connect((await startRedis()).url);
    const queue = factory.registerQueue({ name: 'emails' });
    const odd = [` &action=resume#?/../%zz+\0\r\n\u202e`, MARKUP, 'sha256:x'];
    const long = range(25).map((n) => `${'🙂'.repeat(16_000)}${10 + n}`);
    await Promise.all([...odd, ...long].map((group) => queue.add('work', 1, { group })));
    const page = await open(factory, '#/queues/emails/groups');
    const pause = async (index) => {
      const row = page.locator('tbody tr').nth(index);
      await row.getByRole('button').click();
      await row.getByText('Paused').waitFor();
    };
    for (const index of [0, 1, 2, 24]) await pause(index);
    await page.see('%zz+\\u0000\\u000d\\u000a\\u202e');
    await page.see(MARKUP);
    expect([await page.locator('img').count(), await page.title()]).toEqual([0, 'taskq']);
    await page.push('Next');
    await page.see('Page 2');
    expect(await page.locator('tbody tr').count()).toBe(3);
    await pause(0);
    expect(await pausedIn(queue)).toEqual([...odd, long[21], long[22]]);
    await page.push('Previous');
    await page.see(MARKUP);
  });

  it('have an empty state, and no buttons when read-only', async () => {
    const factory = await connect('memory:');
    const queue = factory.registerQueue({ name: 'emails' });
    const page = await open(factory, '#/queues/emails/groups', { readOnly: true });
    await page.see('No groups');
    await queue.groups.pause('acme');
    await rowOf(page, 'acme').getByText('Paused').waitFor();
    expect(await page.getByRole('button', { name: /Pause|Resume/ }).count()).toBe(0);
  });

  it.each([
    [400, 'queue=q&action=pause'],
    [400, 'queue=q&action=purge&group=g'],
    [404, 'queue=q&action=pause&group=sha256:unknown'],
    [404, 'queue=other&action=pause&group=g'],
  ])('are left alone, with status %i, by %s', async (status, query) => {
    const factory = await connect('memory:');
    const queue = factory.registerQueue({ name: 'q' });
    await queue.add('work', 1, { group: 'g' });
    const init = { method: 'POST', headers: { 'x-taskq': '1' } };
    const request = new Request(`http://localhost/taskq-api/groups?${query}`, init);
    expect((await createDashboard(factory).fetch(request)).status).toBe(status);
    expect((await queue.groups.list()).items).toMatchObject([{ waiting: 1, paused: false }]);
  });
});

describe('workflows', () => {
  const ID = `a/b %${MARKUP}`;

  async function withWorkflow(url) {
    const echo = defineTask({ name: 'echo', handler: (value) => value });
    let isBroken = true;
    const order = defineWorkflow({
      name: 'order',
      async run(_, flow) {
        await flow.step(MARKUP, () => MARKUP);
        await flow.callMany(echo, [1, 2, 3]);
        const box = await flow.waitFor('packed');
        await flow.step('ship', () => {
          if (isBroken) throw new PermanentError(`No carrier for ${box.size}`);
        });
        await flow.sleep('3d');
      },
    });
    const factory = await connect(url);
    const queue = factory.registerQueue({ name: 'orders', tasks: [order, echo], autoStart: true });
    await queue.add(order, { item: 'book' }, { id: ID, keepResult: true });
    return { factory, queue, mend: () => (isBroken = false) };
  }

  it.each(['memory:', 'memory:?like=sqs'])(
    'are drawn, signalled, retried and cancelled on %s',
    async (url) => {
      const { factory, queue, mend } = await withWorkflow(url);
      const page = await open(factory, '#/queues/orders');
      await page.getByRole('link', { name: 'Workflows' }).click();
      await page.see('signal packed');
      await page.getByRole('link', { name: ID }).click();
      await page.getByText('3 of 3').click();
      const bars = page.getByRole('list', { name: 'Timeline' }).locator('line');
      expect([await bars.count(), await page.locator('img').count()]).toEqual([6, 0]);

      await page.getByLabel('Value as JSON').fill('{size');
      await page.push('Send');
      await page.see('Not sent. The value is not JSON');
      await page.getByLabel('Value as JSON').fill('{"size":"L"}');
      await page.push('Send');
      await page.see('No carrier for L');
      mend();
      await page.push('Retry');
      await page.see('sleep (ends in 3 days)');
      await page.push('Cancel');
      await page.push('Cancel', page.getByRole('dialog'));
      await page.see('Cancelled');
      await expect(queue.result(ID)).rejects.toMatchObject({ code: 'CANCELLED' });
    },
  );

  it('fit a phone, and have no buttons when read-only', async () => {
    const { factory } = await withWorkflow('memory:');
    const viewport = { width: 375, height: 700 };
    const page = await open(factory, '#/queues/orders/delayed', { readOnly: true }, { viewport });
    await page.getByRole('link', { name: 'Timeline' }).click();
    await page.see('3 of 3');
    expect(await page.locator('main button').allTextContents()).toEqual(['Find']);
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(375);
    await page.evaluate("location.hash = '#/queues/orders/workflows/100%'");
    await page.see('There is no workflow "100%"');
  });
});

describe('mounted under a path', () => {
  const mounts = {
    async Express(dashboard) {
      const server = express()
        .use(express.json())
        .use('/admin/jobs', dashboard.handle)
        .listen(0, '127.0.0.1');
      await once(server, 'listening');
      return server;
    },
    async Fastify(dashboard) {
      const app = fastify().all('/admin/jobs*', (request, reply) =>
        dashboard.handle(request.raw, reply.hijack().raw),
      );
      await app.listen({ port: 0, host: '127.0.0.1' });
      return app.server;
    },
    async Hono(dashboard) {
      const { serve } = await import('@hono/node-server');
      const { fetch } = new Hono().mount('/admin/jobs', dashboard.fetch);
      const server = serve({ fetch, port: 0, hostname: '127.0.0.1', overrideGlobalObjects: false });
      await once(server, 'listening');
      return server;
    },
  };
  it.each(Object.keys(mounts))('of %s', async (name) => {
    const { factory, queue } = await withDeadLetters('memory:', 1);
    const server = await mounts[name](createDashboard(factory));
    onTestFinished(() => server.close().closeAllConnections());
    const page = await visit(`http://127.0.0.1:${server.address().port}/admin/jobs#/queues/emails`);
    await page.push('Pause');
    await expect.poll(() => queue.isPaused()).toBe(true);
    await queue.groups.pause('acme');
    await page.getByRole('link', { name: 'Groups' }).click();
    await page.push('Resume acme');
    await page.see('No groups');

    // Long args travel in the body, which Fastify takes for itself.
    await page.push('Add job');
    await page.getByRole('dialog').getByLabel('Task', { exact: true }).fill('long');
    await page.getByLabel('Args as JSON').fill(`"${'x'.repeat(9000)}"`);
    await page.push('Add');
    await page.see(name === 'Fastify' ? 'A body parser' : 'Failed runs');
  });
});

describe('its guards', () => {
  const own = { 'x-taskq': '1' };
  const basic = (password) => ({ ...own, authorization: `Basic ${btoa(`any:${password}`)}` });
  it.each([
    [200, {}, own],
    [403, {}, {}],
    [403, {}, { ...own, origin: 'http://other.example' }],
    [403, {}, { ...own, origin: 'http://localhost:1' }],
    [403, {}, { ...own, 'sec-fetch-site': 'cross-site' }],
    [403, {}, { ...own, host: 'other.example' }],
    [200, { allowedHosts: ['jobs.example'] }, { ...own, host: 'jobs.example:443' }],
    [403, { readOnly: true }, own],
    [401, { password: 'a:b' }, own],
    [401, { password: 'a:b' }, basic('a')],
    [200, { password: 'a:b' }, basic('a:b')],
  ])('answer %i to a write with %j and %j', async (status, options, headers) => {
    const factory = await connect('memory:');
    const queue = factory.registerQueue({ name: 'q' });
    const request = new Request('http://localhost/taskq-api/act?queue=q&action=pause', {
      method: 'POST',
      headers,
    });
    const response = await createDashboard(factory, options).fetch(request);
    expect([response.status, await queue.isPaused()]).toEqual([status, status === 200]);
    expect(response.headers.get('content-security-policy')).toContain("default-src 'none'");

    const forGroup = new Request(
      'http://localhost/taskq-api/groups?queue=q&action=pause&group=g',
      request,
    );
    expect((await createDashboard(factory, options).fetch(forGroup)).status).toBe(status);
    expect((await queue.groups.list()).items).toHaveLength(status === 200 ? 1 : 0);
  });

  it('refuse an address that is not loopback without a password', async () => {
    await expect(
      createDashboard(await connect('memory:')).listen({ host: '0.0.0.0' }),
    ).rejects.toThrow('only with a password');
  });
});
