// An order as a workflow. If a later step fails, the earlier ones are undone, newest first.
// Usage: TASKQ_URL=redis://localhost npx tsx examples/order-workflow.ts
import { defineWorkflow, openFactory, PermanentError } from 'taskq';

interface Order {
  id: string;
  item: string;
}

/** Stands in for the services of a shop. A real payment service drops a second call with the same key. */
const shop = {
  reserve: ({ id, item }: Order): void => console.log(`${id}: reserved a ${item}`),
  release: ({ id, item }: Order): void => console.log(`${id}: released the ${item}`),
  charge({ id }: Order, key: string): string {
    console.log(`${id}: charged`);
    return `payment-${key}`;
  },
  refund: ({ id }: Order, payment: string): void =>
    console.log(`${id}: refunded ${payment.slice(0, 7)}`),
  ship({ id, item }: Order): void {
    if (item === 'piano') throw new PermanentError('No carrier takes a piano');
    console.log(`${id}: shipped`);
  },
};

const fulfil = defineWorkflow({
  name: 'fulfil',
  async run(order: Order, flow) {
    const undo: (() => Promise<void>)[] = [];
    try {
      await flow.step('reserve', () => shop.reserve(order));
      undo.unshift(() => flow.step('release', () => shop.release(order)));

      const payment = await flow.step('charge', ({ key }) => shop.charge(order, key));
      undo.unshift(() => flow.step('refund', () => shop.refund(order, payment)));

      // No worker is held while it waits.
      const isPacked = await flow.waitFor<boolean>('packed', { timeout: '3 days' });
      if (!isPacked) throw new Error('The warehouse has not packed it');
      await flow.step('ship', () => shop.ship(order));
      return 'delivered';
    } catch (error) {
      for (const step of undo) await step();
      return `called off: ${(error as Error).message}`;
    }
  },
});

const factory = await openFactory(process.env.TASKQ_URL ?? 'memory:');
const orders = factory.registerQueue({ name: 'orders', tasks: [fulfil] });

for (const order of [
  { id: 'order-1', item: 'book' },
  { id: 'order-2', item: 'piano' },
]) {
  await orders.add(fulfil, order, { id: order.id, keepResult: '1h' });
  // In production, the consumer keeps running, and the signal comes from another process.
  await orders.consumer.processAll();
  await orders.signal(order.id, 'packed', true);
  await orders.consumer.processAll();
  console.log(`${order.id}: ${await orders.result(order.id, fulfil)}`);
}
await factory.close();
