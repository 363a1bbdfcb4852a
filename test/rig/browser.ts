// A real browser for the tests of a file, and a dashboard to point it at.
import { spawnSync } from 'node:child_process';
import { chromium, type BrowserContextOptions, type Locator, type Page } from 'playwright-core';
import { defineTask, type Factory, type Queue, type Task } from 'taskq';
import { createDashboard, type DashboardOptions } from 'taskq/dashboard';
import { afterAll, expect, onTestFinished } from 'vitest';
import { browsers } from '../../scripts/browsers.mjs';
import { connect, range } from './fixtures.ts';

interface Visit extends Page {
  see(text: string | RegExp): Promise<void>;
  push(name: string, within?: Page | Locator): Promise<void>;
}

const [executablePath] = browsers
  .map((name) => spawnSync('which', [name], { encoding: 'utf8' }).stdout.trim())
  .filter(Boolean);
const browser = await chromium.launch({ executablePath });
afterAll(() => browser.close());

export const MARKUP = '<img src=x onerror="document.title=1">';
export const broken: Task<string> = defineTask({
  name: 'broken',
  retryLimit: 1,
  handler: (text: string) => Promise.reject(new Error(`No ${text}`)),
});

export async function withDeadLetters(
  url: string,
  count: number,
): Promise<{ factory: Factory; queue: Queue }> {
  const factory = await connect(url, { callTimeout: '2s' });
  const queue = factory.registerQueue({ name: 'emails', tasks: [broken] });
  await queue.addMany(
    broken,
    range(count).map((n) => (n === 0 ? MARKUP : `job ${n}`)),
    (_, n) => ({ id: `job-${n}` }),
  );
  await queue.consumer.processAll();
  return { factory, queue };
}

/** The test fails if the page has an error, or asks another origin for anything. */
export async function visit(url: string, options?: BrowserContextOptions): Promise<Visit> {
  const page = await browser.newPage(options);
  const problems: string[] = [];
  page.setDefaultTimeout(15_000);
  page.on('pageerror', (error) => problems.push(error.message));
  page.on(
    'console',
    (message) => message.text().includes('Content Security') && problems.push(message.text()),
  );
  page.on(
    'request',
    (request) => request.url().startsWith(new URL(url).origin) || problems.push(request.url()),
  );
  onTestFinished(() => page.close().then(() => expect(problems).toEqual([])));
  await page.goto(url);
  return Object.assign(page, {
    see: (text: string | RegExp) => page.getByText(text).first().waitFor(),
    push: (name: string, within: Page | Locator = page) =>
      within.getByRole('button', { name, exact: true }).first().click(),
  });
}

export async function open(
  factory: Factory,
  hash = '',
  options: DashboardOptions = {},
  pageOptions: BrowserContextOptions = {},
): Promise<Visit> {
  const server = await createDashboard(factory, options).listen({ port: 0 });
  onTestFinished(() => server.close());
  return visit(server.url + hash, pageOptions);
}
