// A workflow that spreads its work over 1,000 child jobs, and goes on although some of them fail.
// Usage: TASKQ_URL=redis://localhost npx tsx examples/fan-out-workflow.ts
import { defineTask, defineWorkflow, openFactory } from 'taskq';

const countWords = defineTask({
  name: 'count-words',
  retryLimit: 1,
  handler({ page }: { page: number }) {
    if (page % 250 === 0) throw new Error(`Page ${page} is unreadable`);
    return 300 + (page % 7);
  },
  // The workflow deals with the failure, so it need not be a dead letter too.
  fallback: (_, ctx) => ctx.discard(),
});

const indexBook = defineWorkflow({
  name: 'index-book',
  async run({ title }: { title: string }, flow) {
    const pages = await flow.step('list pages', () =>
      Array.from({ length: 1000 }, (_, index) => ({ page: index + 1 })),
    );
    const outcomes = await flow.callMany(countWords, pages, { queue: 'pages', settled: true });
    const counts = outcomes.flatMap((each) => (each.status === 'fulfilled' ? each.value : []));
    const words = counts.reduce((total, count) => total + count, 0);
    return `${title}: ${words} words on ${counts.length} of ${pages.length} pages`;
  },
});

const logger = { warn: console.warn, error: (_: object, text: string) => console.log(text) };
const factory = await openFactory(process.env.TASKQ_URL ?? 'memory:', { logger });
const books = factory.registerQueue({ name: 'books', tasks: [indexBook], maxWorkers: 1 });
factory.registerQueue({ name: 'pages', tasks: [countWords], minWorkers: 20 });
await factory.startConsumers();

console.log(await books.request(indexBook, { title: 'A long book' }, { wait: '1m' }));
await factory.close();
