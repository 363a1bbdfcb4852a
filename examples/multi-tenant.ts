// Tenants that share one queue, and a ledger that keeps its order. Set TASKQ_URL to run it on Redis.
import { setTimeout as sleep } from 'node:timers/promises';
import { defineTask, openFactory } from 'taskq';

const started: { tenant: string; file: string }[] = [];
const running = new Map<string, number>();
const mostAtOnce = new Map<string, number>();

const exportFile = defineTask({
  name: 'export-file',
  group: ({ tenant }: { tenant: string; file: string }) => tenant,
  handler: async ({ tenant, file }: { tenant: string; file: string }) => {
    started.push({ tenant, file });
    const count = (running.get(tenant) ?? 0) + 1;
    running.set(tenant, count);
    mostAtOnce.set(tenant, Math.max(count, mostAtOnce.get(tenant) ?? 0));
    await sleep(10);
    running.set(tenant, (running.get(tenant) ?? 0) - 1);
  },
});

const postEntry = defineTask({
  name: 'post-entry',
  minBackoff: '500ms',
  handler: ({ account, entry }: { account: string; entry: string }, { attempt }) => {
    if (account === 'alice' && entry === 'deposit' && attempt === 1)
      throw new Error('the bank timed out');
    console.log(`${account}: ${entry}, on attempt ${attempt}`);
  },
});

const factory = await openFactory(process.env.TASKQ_URL ?? 'memory:', {
  logger: { warn: () => undefined, error: (_, message) => console.error(message) },
});
const files = factory.registerQueue({
  name: 'demo-files',
  tasks: [exportFile],
  minWorkers: 4,
  maxWorkers: 4,
});
const ledger = factory.registerQueue({
  name: 'demo-ledger',
  tasks: [postEntry],
  groups: { ordered: true },
});

const filesOf = (tenant: string, length: number): { tenant: string; file: string }[] =>
  Array.from({ length }, (_, index) => ({ tenant, file: `${index + 1}.csv` }));

try {
  // The large tenant comes first, and the urgent job last.
  await files.groups.setLimits('trial', { concurrency: 1 });
  await files.addMany(exportFile, filesOf('large', 200));
  await files.addMany(exportFile, filesOf('small', 3));
  await files.addMany(exportFile, filesOf('trial', 10));
  await files.add(exportFile, { tenant: 'large', file: 'urgent.csv' }, { priority: 'high' });
  for (const { group, waiting } of (await files.groups.list()).items)
    console.log(`${group} has ${waiting} jobs waiting`);

  await files.consumer.processAll();
  await files.groups.setLimits('trial', null);
  const urgent = started.findIndex(({ file }) => file === 'urgent.csv') + 1;
  const small = started.findLastIndex(({ tenant }) => tenant === 'small') + 1;
  console.log(`\nThe urgent job was number ${urgent} of ${started.length} to start`);
  console.log(`The last job of small was number ${small}`);
  for (const tenant of ['large', 'trial'])
    console.log(`${tenant} ran at most ${mostAtOnce.get(tenant) ?? 0} at a time`);

  // Alice's deposit fails once. Her later entries wait for it, and Bob's do not.
  console.log();
  for (const account of ['alice', 'bob']) {
    for (const entry of ['deposit', 'withdraw', 'close'])
      await ledger.add(postEntry, { account, entry }, { group: account });
  }
  await ledger.consumer.processAll({ delayed: true });
} finally {
  await factory.close();
}
