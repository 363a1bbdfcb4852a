import { defineTask, openFactory } from 'taskq';
import { createLambdaHandler } from 'taskq/sqs';

async function main() {
  const task = defineTask({ name: 'count', handler: (text) => console.log(text.length) });
  const factory = await openFactory('memory:?like=sqs');
  const queue = factory.registerQueue({ name: 'main', tasks: [task] });
  const Records = [{ messageId: 'a', receiptHandle: 'b', body: process.argv[2] }];
  console.log(JSON.stringify(await createLambdaHandler(queue)({ Records })));
  console.log(
    await queue.add(task, 'x'.repeat(2e6)).then(
      () => 'added',
      (error) => error.message,
    ),
  );
  await factory.close();
}

void main();
