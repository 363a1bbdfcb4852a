import { defineTask, defineWorkflow, openFactory } from 'taskq';
import { createLambdaHandler, createLambdaTick } from 'taskq/sqs';

const send = defineTask({ name: 'send', handler: ({ to }) => console.log(`Mail to ${to}`) });

const remind = defineWorkflow({
  name: 'remind',
  async run({ to }, flow) {
    const hasAnswered = await flow.waitFor('answered', { timeout: '3 days' });
    if (!hasAnswered) await flow.call(send, { to });
  },
});

// Only workflows need the coordinator.
const coordinator = process.env.TASKQ_COORDINATOR_URL || undefined;
const factory = await openFactory(process.env.TASKQ_URL, { coordinator });
const queue = factory.registerQueue({ name: 'mail', tasks: coordinator ? [send, remind] : [send] });

export const handler = createLambdaHandler(queue, { recursiveLoop: 'Allow' });
export const tick = createLambdaTick(factory);
