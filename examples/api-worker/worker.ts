import { setTimeout as sleep } from 'node:timers/promises';
import { openFactory } from 'taskq';
import { url, welcome } from './tasks.ts';

const sendWelcome = welcome.withHandler(async ({ userId }) => {
  await sleep(5); // The call to a mail service.
  // Resolves once the line has left the process, so that no job is done before its effect is.
  await new Promise((resolve) => process.stdout.write(`welcomed ${userId}\n`, resolve));
});

const factory = await openFactory(url);
factory.registerQueue({
  name: 'signups',
  tasks: [sendWelcome],
  maxWorkers: 500,
  // The jobs of a worker that is killed go to the others after this long.
  reservationTimeout: '5s',
  autoStart: true,
});

for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => void factory.close());
