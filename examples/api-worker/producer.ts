// Stands for an API server: it adds jobs, and runs none.
import { openFactory } from 'taskq';
import { url, welcome } from './tasks.ts';

const count = Number(process.argv[2] ?? 10);

await using factory = await openFactory(url);
const queue = factory.registerQueue({ name: 'signups' });
await queue.addMany(
  welcome,
  Array.from({ length: count }, (_, userId) => ({ userId })),
);
console.log(`added ${count} jobs`);
