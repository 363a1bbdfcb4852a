// One invocation of a function that a job with the args 'kill' kills.
import { defineTask, openFactory } from 'taskq';
import { createLambdaHandler } from 'taskq/sqs';

const { TASKQ_URL, REDIS_URL, EVENT } = process.env;
const task = defineTask({ name: 'work', handler: (args) => args === 'kill' && process.exit(9) });
const factory = await openFactory(TASKQ_URL, { redis: REDIS_URL });
await createLambdaHandler(factory.registerQueue({ name: 'main', tasks: [task] }))(
  JSON.parse(EVENT),
);
await factory.close();
