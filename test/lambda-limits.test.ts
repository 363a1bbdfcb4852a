// Lambda invocations that wait for a limit, on a virtual clock.
import { toText } from '@taskq/core/internal';
import { defineTask, defineWorkflow } from 'taskq';
import { createLambdaHandler } from 'taskq/sqs';
import { expect, it } from 'vitest';
import { range } from './rig/fixtures.ts';
import { setUpFleet } from './rig/virtual-factory.ts';

const FUNCTION_TIMEOUT = 3000;
const MESSAGES = 6;
const RATE = { rate: { limit: 1, per: 2700 } };

/** Three instances of a function work off some messages, one for each invocation. */
async function play(define, options = {}) {
  const { clock, join } = setUpFleet('sqs');
  const task = define((ms) => new Promise((end) => clock.setTimer(ms, end)));
  let backend;
  const queues = range(3).map(() =>
    join(4, (shared) => ((backend = shared), {})).registerQueue({
      name: 'main',
      tasks: [task],
      ...options,
    }),
  );
  await clock.until(queues[0].addMany(task, range(MESSAGES)));

  const stop = new AbortController();
  const call = { signal: new AbortController().signal };
  const request = { max: 1, lease: 30_000, wait: 20_000, interrupt: stop.signal };
  const serving = queues.map(async (queue) => {
    const lambda = createLambdaHandler(queue);
    while (!stop.signal.aborted) {
      const [delivery] = await backend.reserve('main', request, call);
      if (!delivery) continue;
      const end = clock.now() + FUNCTION_TIMEOUT;
      const { batchItemFailures } = await lambda(
        { Records: [{ messageId: delivery.id, receiptHandle: '', body: toText(delivery.body) }] },
        { getRemainingTimeInMillis: () => end - clock.now() },
      );
      if (batchItemFailures.length === 0) await backend.delete('main', [delivery], call);
    }
  });
  await clock.advance(300_000);
  stop.abort();
  await clock.until(Promise.all(serving));
  return clock.until(queues[0].counts());
}

const job = (ms, limit) => (sleep) =>
  defineTask({ name: 'job', retryLimit: 1, limit, handler: () => sleep(ms) });

const workflow = (limit) => (sleep) =>
  defineWorkflow({
    name: 'flow',
    retryLimit: 1,
    limit,
    async run(_, flow) {
      for (const turn of range(5)) {
        await flow.step(`step-${turn}`, () => sleep(1000));
        await flow.sleep(100);
      }
    },
  });

it.each([
  ["a job that waits for its task's rate", job(1000, RATE), {}],
  ["a job that waits for its queue's rate", job(1000), { rateLimit: RATE.rate }],
  ["a workflow that waits for its task's slot", workflow({ concurrency: 1 }), {}],
  ["a workflow that waits for its queue's slot", workflow(), { workerLimit: 1 }],
])('uses no attempt of %s', async (_, define, options) => {
  expect(await play(define, options)).toMatchObject({ ready: 0, delayed: 0, running: 0, dead: 0 });
});

it.each([RATE, { concurrency: 1 }])('still ends a job that never fits, under %o', async (limit) => {
  expect(await play(job(60_000, limit))).toMatchObject({ dead: MESSAGES });
});
