import { defineTask } from 'taskq';
import { runnerFor } from '../rig/cli.ts';
import { connect, startRedis } from '../rig/fixtures.ts';

/** A new server with the queue "emails", and a way to run the command on it. */
export async function setUp(startServer = startRedis) {
  const { url } = await startServer();
  const factory = await connect(url);
  const broken = defineTask({
    name: 'broken',
    retryLimit: 1,
    handler: (text) => Promise.reject(new Error(text)),
  });
  const queue = factory.registerQueue({ name: 'emails', tasks: [broken] });
  return { url, factory, queue, run: runnerFor(url) };
}
