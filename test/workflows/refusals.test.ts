// An operation with bad input is refused at once, though the code may await it only later, or never.
import { setImmediate as afterIo } from 'node:timers/promises';
import { defineTask, defineWorkflow } from 'taskq';
import { expect, it, onTestFinished } from 'vitest';
import { SimulatedFleet } from '../rig/simulated-fleet.ts';

const echo = defineTask({ name: 'echo', handler: (value) => value });
const validate = (value) =>
  typeof value === 'number' ? { value } : { issues: [{ message: 'Not a number' }] };
const schema = { '~standard': { version: 1, vendor: 'test', validate } };
const strict = defineTask({ name: 'strict', schema, handler: (value) => value });
const BAD_ARGS = { url: new URL('http://localhost') };

async function play(run) {
  const unhandled = [];
  const listener = (error) => void unhandled.push(error);
  process.on('unhandledRejection', listener);
  onTestFinished(() => void process.off('unhandledRejection', listener));
  const fleet = new SimulatedFleet({});
  const flow = defineWorkflow({ name: 'flow', run: (_, flow) => run(flow) });
  const { queue } = fleet.boot({ tasks: [flow, echo, strict] });
  const result = await fleet.settle(queue.request(flow, undefined, { wait: '1h' }));
  await afterIo();
  return { result, unhandled, logs: fleet.logs };
}

it('is no unhandled rejection if the code awaits it after a suspension', async () => {
  const outcome = await play(async (flow) => {
    const call = flow.call(echo, BAD_ARGS);
    await flow.sleep('1s');
    return call.catch(({ code }) => code);
  });
  expect(outcome).toEqual({ result: 'INVALID_ARGS', unhandled: [], logs: [] });
});

it('is reported if it is a detached call, which nobody needs to await', async () => {
  const outcome = await play((flow) => void flow.call(echo, BAD_ARGS, { detach: true }));
  expect(outcome).toEqual({
    result: undefined,
    unhandled: [],
    logs: [expect.stringMatching(/args\.url/)],
  });
});

it('is reported if it is a detached call whose add is refused', async () => {
  const outcome = await play((flow) => void flow.call(strict, 'text', { detach: true }));
  expect(outcome).toEqual({
    result: undefined,
    unhandled: [],
    logs: [expect.stringMatching(/Not a number/)],
  });
});

it('is left to the code if the refused add is not detached', async () => {
  const outcome = await play((flow) => flow.call(strict, 'text').catch(({ code }) => code));
  expect(outcome).toEqual({ result: 'INVALID_ARGS', unhandled: [], logs: [] });
});
