// The outbox pattern: a job reaches SQS if, and only if, the transaction that adds it commits.
// Usage: DATABASE_URL=postgres://… TASKQ_URL=sqs://… npx tsx examples/outbox.ts
import pg from 'pg';
import { defineTask, openFactory } from 'taskq';

const { DATABASE_URL = '', TASKQ_URL = '' } = process.env;
const confirm = defineTask<{ order: number }>({
  name: 'confirm',
  handler: ({ order }) => console.log(`Confirmed order ${order}, from SQS`),
});

const sqs = await openFactory(TASKQ_URL);
const orders = sqs.registerQueue({ name: 'orders', tasks: [confirm] });

// In the outbox, the task's only work is to pass its message on.
const postgres = await openFactory(DATABASE_URL);
const relay = confirm.withHandler((_, ctx) => ctx.forward(orders));
const outbox = postgres.registerQueue({ name: 'outbox', tasks: [relay] });

const client = new pg.Client(DATABASE_URL);
await client.connect();
await client.query('CREATE TEMPORARY TABLE orders (id integer)');
for (const [order, end] of [
  [1, 'COMMIT'],
  [2, 'ROLLBACK'],
] as const) {
  await client.query('BEGIN');
  await client.query('INSERT INTO orders VALUES ($1)', [order]);
  await outbox.add(confirm, { order }, { transaction: client });
  await client.query(end);
  console.log(`Order ${order}: ${end}`);
}

// In production, each of these is a consumer that keeps running.
await outbox.consumer.processAll();
await orders.consumer.processAll();
await Promise.all([client.end(), postgres.close(), sqs.close()]);
