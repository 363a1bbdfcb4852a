// The operator's questions, asked of the page in a real browser.
import { defineTask } from 'taskq';
import { createDashboard } from 'taskq/dashboard';
import { describe, expect, it, onTestFinished } from 'vitest';
import { MARKUP, open, visit, withDeadLetters } from '../rig/browser.ts';
import { connect, range, SERVERS, startRedis } from '../rig/fixtures.ts';
import { Program } from '../rig/program.ts';
import { SqsEmulator } from '../rig/sqs-emulator.ts';

const PHONE = { viewport: { width: 375, height: 700 } };
const widthOf = (page) => page.evaluate('document.documentElement.scrollWidth');
const send = defineTask({
  name: 'send',
  retryLimit: 2,
  minBackoff: 0,
  async handler({ to }, { log }) {
    await log(`Sending to ${to}`);
    if (!to.includes('@')) throw new Error('Refused', { cause: new TypeError(`Bad ${to}`) });
    return { sent: true };
  },
});

/** Presses Tab until the control with this text or label has the focus. */
async function tabTo(page, name) {
  const hasFocus = `[document.activeElement.textContent, document.activeElement.ariaLabel].includes(${JSON.stringify(name)})`;
  for (let presses = 0; !(await page.evaluate(hasFocus)); presses++) {
    expect(presses).toBeLessThan(200);
    await page.keyboard.press('Tab');
  }
}

async function press(page, name) {
  await tabTo(page, name);
  await page.keyboard.press('Enter');
}

it.each(SERVERS)(
  'says that a worker has auto-paused, and opens with full charts, on %s',
  async (_, startServer) => {
    const { url } = await startServer();
    const down = defineTask({ name: MARKUP, handler: () => Promise.reject(new Error('Down')) });
    const worker = (await connect(url)).registerQueue({
      name: 'emails',
      tasks: [send, down],
      pauseErrorsThreshold: 5,
    });
    await worker.addMany(
      send,
      range(7).map(() => ({ to: 'a@b' })),
    );
    await worker.consumer.processAll();
    await worker.addMany(down, range(180));
    await worker.consumer.start();

    const page = await open(await connect(url));
    await page.getByRole('row', { name: 'emails Auto-paused' }).getByRole('link').click();
    await page.see('failed 5 times in a row');
    const figure = (title) =>
      page.locator('figure', { hasText: title }).locator('strong').textContent();
    for (const range of ['Day', '30 days', 'Hour']) {
      await Promise.all([page.waitForResponse(/history/), page.push(range)]);
      expect([await figure('Throughput'), await figure('Run time')]).toEqual([
        '7',
        expect.stringContaining('ms'),
      ]);
    }
    await page.getByText('By task').click();
    await page.push(MARKUP);
    await expect.poll(() => figure('Throughput')).toBe('0');
    expect([await page.locator('canvas').count(), await page.locator('img').count()]).toEqual([
      4, 0,
    ]);
    await page.push('Live');
    await page.see('Backlog');
  },
);

it.each(['light', 'dark'])(
  'finds a job, shows its story, and edits it, by keyboard on a phone in %s',
  async (colorScheme) => {
    const factory = await connect('memory:');
    const queue = factory.registerQueue({ name: 'emails', tasks: [send], keepDone: true });
    const rest = {
      at: new Date(5),
      big: 2n ** 70n,
      bytes: Buffer.from('x'),
      long: 'y'.repeat(7000),
    };
    await queue.add(send, { to: MARKUP, ...rest }, { id: 'a/b?c#%' });
    await queue.add(send, { to: 'other@example.com' });
    await queue.consumer.processAll();
    const page = await open(factory, '#/queues/emails', {}, { ...PHONE, colorScheme });
    await tabTo(page, 'Find a job by id or text');
    await page.keyboard.type('ONERROR\n');
    await page.see('1 on this page');
    await press(page, 'Open a/b?c#%');
    await page.see('Failed attempts');
    await page.reload();
    await page.see(`Caused by TypeError: Bad ${MARKUP}`);
    expect(await page.getByRole('log').locator('pre').allTextContents()).toEqual(
      range(2).map(() => `Sending to ${MARKUP}`),
    );
    expect([await widthOf(page), await page.locator('img').count()]).toEqual([375, 0]);

    await press(page, 'Edit and retry');
    const field = page.getByLabel('Args as JSON');
    const text = await field.inputValue();
    await field.fill(text.replace(/"to": .*/, '"to": 12345678901234567890,'));
    await page.push('Retry', page.getByRole('dialog'));
    await page.see('would be rounded');
    await field.fill(text.replace(/"to": .*/, '"to": "ada@example.com",'));
    await press(page, 'Retry');
    await page.getByRole('dialog').waitFor({ state: 'detached' });
    await queue.consumer.processAll();
    await page.see('{ sent: true }');
    expect((await queue.get('a/b?c#%')).args).toEqual({ to: 'ada@example.com', ...rest });
    await press(page, 'Messages');
    await page.getByRole('link', { name: 'done 2' }).press('Enter');
    await page.see('2 on this page');
    expect(await widthOf(page)).toBe(375);
  },
);

it('groups dead letters, and retries or deletes a group in one go, also on the SQS emulator', async () => {
  const sqs = await SqsEmulator.start();
  onTestFinished(() => sqs.stop());
  const { factory, queue } = await withDeadLetters(sqs.url, 2);
  await queue.addMany('broken', ['job 1', 'job 1', 'job 10']);
  await queue.consumer.processAll();
  const page = await open(factory, '#/queues/emails/failures');
  await page.see('5 of 5 dead letters');
  await page.push('Retry group');
  await page.see('Retry 3 dead letters of broken');
  await page.push('Retry', page.getByRole('dialog'));
  await page.see('Retry: 3 changed');
  await page.push('Delete group', page.locator('.failure', { hasText: MARKUP }));
  await page.push('Delete', page.getByRole('dialog'));
  await page.see('Delete: 1 changed');
  await page.getByRole('link', { name: 'No job 10' }).click();
  await page.getByRole('link', { name: /^Open/ }).click();
  await page.see('Edit and retry');
  expect(await queue.counts()).toMatchObject({ ready: 3, dead: 1 });
});

it('adds a job, changes a limit, and runs a schedule now', async () => {
  const { url } = await startRedis();
  const queue = (await connect(url)).registerQueue({ name: 'emails' });
  await queue.add('first');
  queue.schedule('report', 1, { cron: '0 0 29 2 *' });
  const page = await open(await connect(url), '#/queues/emails');
  await page.push('Add job');
  const dialog = page.getByRole('dialog');
  const fill = async (fields) => {
    for (const [label, text] of Object.entries(fields))
      await dialog.getByLabel(label, { exact: true }).fill(text);
  };
  await fill({
    Task: 'send',
    'Args as JSON': '{"n": {"$bigint": "5"}}',
    Id: 'mine',
    Delay: 'soon',
  });
  await page.push('Add', dialog);
  await page.see('must be a duration');
  await fill({ Delay: '1h' });
  await page.keyboard.press('Enter');
  await page.see('{ n: 5n }');
  expect(await queue.get('mine')).toMatchObject({ task: 'send', state: 'delayed' });

  for (const [fields, limits] of [
    [
      { 'Jobs running at once': '3', Starts: '10', Per: '1m' },
      { workerLimit: 3, rateLimit: { limit: 10, per: 60_000, even: false } },
    ],
    [{ 'Jobs running at once': '' }, { rateLimit: { limit: 10, per: 60_000, even: false } }],
  ]) {
    await page.push('Limits');
    await fill(fields);
    await page.push('Save');
    await dialog.waitFor({ state: 'detached' });
    expect(await queue.getLimits()).toEqual(limits);
  }

  await page.getByRole('link', { name: 'Schedules' }).click();
  await page.push('Run now');
  await page.see('Added a job of report');
  expect((await queue.list('ready', { task: 'report' })).items).toHaveLength(1);
});

it('filters and sorts 1,000 queues, with numbers in natural order', async () => {
  const { url } = await startRedis();
  const app = await connect(url);
  await Promise.all(
    range(1000).map((n) =>
      app.registerQueue({ name: `tenant-${n}` }).addMany('work', range(n === 77 ? 9 : 1)),
    ),
  );
  const page = await open(await connect(url));
  const names = () => page.locator('tbody th').allTextContents();
  await page.see('100 of 1,000');
  expect(await names()).toEqual(range(100).map((n) => `tenant-${n}`));
  await page.getByRole('button', { name: 'Ready' }).press('Enter');
  await expect.poll(async () => (await names())[0]).toBe('tenant-77');
  await page.getByLabel('Filter the queues').fill('t-99');
  await expect.poll(names).toEqual(['tenant-99', ...range(10).map((n) => `tenant-99${n}`)]);
});

describe.each([
  'failures?queue=emails&action=retry&task=broken',
  'args?queue=emails&id=job-0&args=1',
  'add?queue=emails&task=work&args=',
  'limits?queue=emails&limits={"workerLimit":1}',
  'schedules?queue=emails&id=work',
])('a write to %s', (path) => {
  it.each([
    [200, {}, 'POST', { 'x-taskq': '1' }],
    [403, { readOnly: true }, 'POST', { 'x-taskq': '1' }],
    [403, {}, 'POST', {}],
    [403, {}, 'POST', { 'x-taskq': '1', origin: 'http://other.example' }],
    [undefined, {}, 'GET', { 'x-taskq': '1' }],
  ])('gets %s with %j, %s and %j', async (status, options, method, headers) => {
    const { factory, queue } = await withDeadLetters('memory:', 1);
    queue.schedule('work', 1, { cron: '0 0 29 2 *' });
    const request = new Request(`http://localhost/taskq-api/${path}`, { method, headers });
    const response = await createDashboard(factory, options).fetch(request);
    const hasChanged =
      (await queue.counts()).ready > 0 || 'workerLimit' in (await queue.getLimits());
    expect([response.status, hasChanged]).toEqual([status ?? response.status, status === 200]);
  });
});

it('offers no change when read-only', async () => {
  const { factory } = await withDeadLetters('memory:', 1);
  for (const [view, text] of [
    ['failures', '1 of 1 dead'],
    ['jobs/job-0', 'Failed attempts'],
  ]) {
    const page = await open(factory, `#/queues/emails/${view}`, { readOnly: true });
    await page.see(text);
    expect(await page.getByRole('button', { name: /Add|Limits|Retry|Delete|Edit/ }).count()).toBe(
      0,
    );
  }
});

it('the example streams the progress of a job to a browser', async () => {
  const { url } = await startRedis();
  const example = new Program(['--import', 'tsx', 'examples/live-progress.ts'], {
    env: { TASKQ_URL: url, PORT: '0' },
  });
  await expect.poll(() => example.stdout, { timeout: 30_000 }).toContain('http');
  const page = await visit(/http\S+/.exec(example.stdout)[0]);
  await page.push('Export the orders');
  await page.see(/^[1-9]0%$/);
  await page.see('Ready: orders.csv');
});
