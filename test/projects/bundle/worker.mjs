import { defineTask, openFactory } from 'taskq';

async function main() {
  const task = defineTask({ name: 'count', handler: (text) => text.length });
  const factory = await openFactory(process.argv[2], { redis: process.argv[3] });
  const rateLimit = { limit: 100, per: '1s' };
  const queue = factory.registerQueue({
    name: 'main',
    tasks: [task],
    rateLimit,
    waitTimeout: '1s',
    autoStart: true,
  });
  console.log(await queue.request(task, 'x'.repeat(1000)));
  await factory.close();
}

void main();
