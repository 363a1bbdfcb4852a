// Runs the demo on TASKQ_URL, or without one on memory, a Redis and an SQS emulator in turn.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { RedisServer } from './redis-server.ts';
import { SqsEmulator } from './sqs-emulator.ts';

/** In a process of its own, since the emulator answers from this one. */
async function runDemo(url: string): Promise<void> {
  const env = { ...process.env, TASKQ_URL: url };
  const args = [...process.execArgv, 'examples/demo.ts'];
  const demo = spawn(process.execPath, args, { env, stdio: 'inherit' });
  const [code] = (await once(demo, 'exit')) as [number | null];
  if (code !== 0) process.exitCode = 1;
}

async function runOnStandIns(): Promise<void> {
  console.log('On memory\n');
  await runDemo('memory:');

  execFileSync(process.execPath, ['scripts/setup.mjs', 'redis'], { stdio: 'inherit' });
  const standIns = { Redis: RedisServer, 'an SQS emulator': SqsEmulator };
  for (const [name, Server] of Object.entries(standIns)) {
    console.log(`\nOn ${name}\n`);
    const server = await Server.start();
    await runDemo(server.url);
    await server.stop();
  }
}

const { TASKQ_URL } = process.env;
await (TASKQ_URL ? runDemo(TASKQ_URL) : runOnStandIns());
