import { AsyncLocalStorage } from 'node:async_hooks';
import { defineTask, openFactory } from 'taskq';

const tenant = new AsyncLocalStorage();
const seen = [];
const work = defineTask({
  name: 'work',
  async handler(name) {
    const inherited = tenant.getStore() ?? 'none';
    tenant.enterWith(name);
    await new Promise((resolve) => setTimeout(resolve, 1));
    seen.push(`${inherited}>${tenant.getStore()}`);
  },
});

const factory = await openFactory('memory:');
const queue = factory.registerQueue({ name: 'main', tasks: [work], maxWorkers: 1 });
await tenant.run('request', async () => {
  await queue.addMany(work, ['a', 'b']);
  await queue.consumer.processAll();
  console.log(...seen, tenant.getStore());
});
await factory.close();
