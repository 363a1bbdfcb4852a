import { view } from '@app/view';
import { defineTask, openFactory } from 'taskq';
import { inThread } from 'taskq/threads';

const task = defineTask({
  name: view('').type,
  handler: inThread(new URL('./handler.ts', import.meta.url)),
});
const factory = await openFactory(process.env.TASKQ_URL ?? 'memory:');
factory.registerQueue({ name: 'main', tasks: [task] });

export default factory;
