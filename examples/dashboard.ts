// The dashboard over a shop's traffic, in memory. PORT picks the port.
import { setTimeout as sleep } from 'node:timers/promises';
import { defineTask, openFactory } from 'taskq';
import { createDashboard } from 'taskq/dashboard';

const sendReceipt = defineTask({
  name: 'send-receipt',
  retryLimit: 2,
  minBackoff: '2s',
  handler: async ({ order, to }: { order: number; to: string }, { log }) => {
    void log(`Sending the receipt of order ${order}`);
    await sleep(50 + Math.random() * 200);
    if (order % 97 === 0)
      throw new Error('The mail was refused', { cause: new Error(`The mailbox ${to} is full`) });
    if (Math.random() < 0.02) throw new Error('The mail server timed out');
  },
});

const buildReport = defineTask({
  name: 'build-report',
  handler: async (_: { report: string }, { progress, signal }) => {
    for (let percent = 0; percent < 100; percent += 10) {
      await progress({ percent });
      await sleep(1000, undefined, { signal });
    }
  },
});

const deliverWebhook = defineTask<{ order: number }>({
  name: 'deliver-webhook',
  handler: () => sleep(30),
});

const postEntry = defineTask({
  name: 'post-entry',
  retryLimit: 1,
  handler: ({ order }: { order: number }) => {
    if (order === 60) throw new Error('The account is frozen');
  },
});

const factory = await openFactory('memory:', {
  logger: { warn: () => undefined, error: () => undefined },
});
const emails = factory.registerQueue({ name: 'emails', tasks: [sendReceipt], keepDone: true });
const reports = factory.registerQueue({ name: 'reports', tasks: [buildReport], workerLimit: 2 });
const rateLimit = { limit: 45, per: '1s', even: true };
const webhooks = factory.registerQueue({ name: 'webhooks', tasks: [deliverWebhook], rateLimit });
const ledger = factory.registerQueue({
  name: 'ledger',
  tasks: [postEntry],
  groups: { ordered: true, onDead: 'block' },
});
await webhooks.groups.setLimits('globex', { rate: { limit: 5, per: '1s' } });
await webhooks.groups.pause('initech');
reports.schedule(buildReport, { report: 'stock' }, { every: '6s' });
reports.schedule(
  buildReport,
  { report: 'sales' },
  { id: 'daily-sales', cron: '0 6 * * *', timezone: 'Europe/Berlin' },
);
await factory.startConsumers();

const { url } = await createDashboard(factory).listen({ port: Number(process.env.PORT ?? 8080) });
console.log(`The dashboard is at ${url}`);

// Orders come in waves, and most are from one shop.
const shops = ['acme', 'globex', 'acme', 'hooli', 'acme', 'initech', 'acme'];
for (let order = 1; ; order++) {
  const group = shops[order % shops.length];
  const priority = order % 4 === 0 ? 'high' : order % 9 === 0 ? 'low' : 'normal';
  const delay = order % 50 === 0 ? '5m' : 0;
  await emails.add(
    sendReceipt,
    { order, to: `customer-${order}@example.com` },
    { group, priority },
  );
  await webhooks.add(deliverWebhook, { order }, { group, priority, delay });
  if (order % 20 === 0) await ledger.add(postEntry, { order }, { group });
  await sleep(22 + 14 * Math.sin(Date.now() / 3000));
}
