import { defineTask, openFactory } from 'taskq';
import { createLambdaHandler } from 'taskq/sqs';

const send = defineTask({ name: 'send', handler: ({ to }) => console.log(`Mail to ${to}`) });

const factory = await openFactory(process.env.TASKQ_URL);
const queue = factory.registerQueue({ name: 'mail', tasks: [send] });

export const handler = createLambdaHandler(queue, { recursiveLoop: 'Allow' });
