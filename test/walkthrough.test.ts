// Follows docs/walkthrough.md, with the files as that page has them.
import { resolve } from 'node:path';
import { beforeAll, expect, it, onTestFinished } from 'vitest';
import { saveFilesOf } from './rig/doc-blocks.ts';
import { connect, startRedis } from './rig/fixtures.ts';
import { freePort } from './rig/ports.ts';
import { Program } from './rig/program.ts';
import { SqsEmulator } from './rig/sqs-emulator.ts';

const cwd = resolve('test/.cache/walkthrough');

beforeAll(() => saveFilesOf('docs/walkthrough.md', cwd));

async function onRedis() {
  return { TASKQ_URL: (await startRedis()).url };
}

async function onSqs() {
  const sqs = await SqsEmulator.start();
  onTestFinished(() => sqs.stop());
  return { TASKQ_URL: sqs.url, TASKQ_COORDINATOR_URL: (await startRedis()).url };
}

it.each([
  ['Redis', onRedis],
  ['the SQS emulator', onSqs],
])('the web app adds one job for two sign-ups, and the worker runs it, on %s', async (_, start) => {
  const env = { ...(await start()), PORT: String(await freePort()) };
  const server = new Program(['--import', 'tsx', 'server.ts'], { cwd, env });
  await server.until((lines) => lines.length > 0);
  const signUp = () =>
    fetch(`http://localhost:${env.PORT}/signup/ann@example.com`, { method: 'POST' });
  expect([(await signUp()).status, (await signUp()).status]).toEqual([202, 202]);
  const queue = await (await connect(env.TASKQ_URL)).inspect('mail');
  expect((await queue.counts()).ready).toBe(1);

  const worker = new Program([resolve('dist/cli.js'), 'worker', 'factory.ts'], { cwd, env });
  await worker.until((lines) => lines.includes('Sent a welcome mail to ann@example.com'));
  expect(await worker.kill('SIGINT')).toBe(0);
  expect(await queue.counts()).toMatchObject({ ready: 0, running: 0, dead: 0 });
});

it('its unit test passes', async () => {
  const run = new Program(['--import', 'tsx', '--test', 'mail.test.ts'], { cwd });
  expect([await run.exited, run.stdout]).toEqual([0, expect.stringMatching(/pass 1$/m)]);
});
