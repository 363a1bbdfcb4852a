// One invocation of a function whose job kills it.
import { defineTask, openFactory } from 'taskq';
import { createLambdaHandler } from 'taskq/sqs';

const { TASKQ_URL, REDIS_URL, EVENT } = process.env;
const task = defineTask({ name: 'work', handler: () => process.exit(9) });
const factory = await openFactory(TASKQ_URL, { redis: REDIS_URL });
await createLambdaHandler(factory.registerQueue({ name: 'main', tasks: [task] }))(
  JSON.parse(EVENT),
);
await factory.close();
