// A shop's background jobs. Set TASKQ_URL to run the same file on another backend.
import { defineTask, openFactory, PermanentError } from 'taskq';

const sendReceipt = defineTask({
  name: 'send-receipt',
  handler: ({ order, email }: { order: number; email: string }) => {
    if (!email.includes('@')) throw new PermanentError(`"${email}" is not an address`);
    return `receipt for order ${order} sent to ${email}`;
  },
});

const chargeCard = defineTask({
  name: 'charge-card',
  minBackoff: '1s',
  handler: ({ order, cents }: { order: number; cents: bigint }, ctx) => {
    if (ctx.attempt === 1) throw new Error('the payment gateway timed out');
    return `order ${order} charged ${cents} cents on attempt ${ctx.attempt}`;
  },
});

const askForReview = defineTask({
  name: 'ask-for-review',
  handler: ({ order }: { order: number }) => `review of order ${order} requested, after a delay`,
});

// The listeners below print all that happens, so only problems are left to the log.
const factory = await openFactory(process.env.TASKQ_URL ?? 'memory:', {
  logger: { warn: () => undefined, error: () => undefined },
});
const queue = factory.registerQueue({
  name: 'demo-shop',
  tasks: [sendReceipt, chargeCard, askForReview],
});
queue.consumer
  .on('completed', ({ result }) => console.log(`done     ${String(result)}`))
  .on('retried', ({ task, error }) => console.log(`retry    ${task}: ${error.message}`))
  .on('failed', ({ task, error }) => console.log(`dead     ${task}: ${error.message}`))
  .on('error', (error) => console.error(`problem  ${error.message}`));

try {
  await queue.addMany(sendReceipt, [
    { order: 1, email: 'one@example.com' },
    { order: 2, email: 'two@example.com' },
    { order: 3, email: 'nobody' },
  ]);
  await queue.add(chargeCard, { order: 1, cents: 4999n });
  await queue.add(askForReview, { order: 1 }, { delay: '2s' });
  await queue.consumer.processAll({ delayed: true });

  const { processed, retries, fails } = queue.consumer.stats();
  console.log(`\n${processed} done, ${retries} retried, ${fails} dead`);
  for (const { task, args } of (await queue.dead.list()).items) {
    console.log(`Dead letter: ${task} ${JSON.stringify(args)}`);
  }
  await queue.dead.delete('all');
} finally {
  await factory.close();
}
