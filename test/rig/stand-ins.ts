// Starts a Redis, a Postgres, an SQS emulator and an IronMQ test server on loopback, until it is interrupted.
import { IronmqServer } from './ironmq-server.ts';
import { PostgresServer } from './postgres-server.ts';
import { DUMMY_AWS } from './program.ts';
import { RedisServer } from './redis-server.ts';
import { SqsEmulator } from './sqs-emulator.ts';

const servers = await Promise.all([
  RedisServer.start(),
  PostgresServer.start(),
  SqsEmulator.start(),
  IronmqServer.start(),
]);
const credentials = Object.entries(DUMMY_AWS).map((pair) => pair.join('='));

console.log(`The stand-ins are running. In another terminal, try:

export ${credentials.join(' ')}
${servers.map(({ url }) => `TASKQ_URL='${url}' npm start`).join('\n')}

Press Ctrl+C to stop them. They keep nothing.`);

for (const signal of ['SIGINT', 'SIGTERM']) {
  process.once(signal, () => void Promise.all(servers.map((server) => server.stop())));
}
