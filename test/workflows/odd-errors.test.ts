// An error of the user's code is reported, and does not end the process, wherever it comes from.
import { defineTask, defineWorkflow } from 'taskq';
import { describe, expect, it, onTestFinished } from 'vitest';
import { afterIo } from '../../packages/core/src/util/ticks.ts';
import { SimulatedFleet, STORES } from '../rig/simulated-fleet.ts';

const fail = () => Promise.reject(new Error('Failed'));

describe.each(STORES)('on %s', (_, store) => {
  async function play({ handle, child, ...options }) {
    const unhandled = [];
    const listener = (error) => unhandled.push(error);
    process.on('unhandledRejection', listener);
    onTestFinished(() => void process.off('unhandledRejection', listener));
    const fleet = new SimulatedFleet(store);
    const flow = defineWorkflow({ name: 'flow', retryLimit: 2, minBackoff: 10, ...options });
    const task = defineTask({ name: 'child', retryLimit: 1, handler: () => 1, ...child });
    const { queue } = fleet.boot({ tasks: [flow, task] });
    if (handle) queue.use({ handle });
    const errors = [];
    queue.consumer.on('error', ({ message }) => errors.push(message));
    const { id } = await fleet.settle(queue.add(flow, undefined, { keepResult: '1h' }));
    await fleet.clock.advance(60_000);
    await new Promise(afterIo);
    const { state } = await fleet.settle(queue.get(id));
    return { state, unhandled, errors };
  }

  const callChild = (_, flow) => flow.call('child');
  it.each([
    ['backoff', { run: (_, flow) => flow.step('step', fail, { backoff: fail }) }],
    ['group', { run: callChild, child: { group: fail } }],
    ['limit key', { run: callChild, child: { limit: { concurrency: 1, key: fail } } }],
  ])('survives a %s that is async by mistake, and rejects', async (_, options) => {
    expect(await play(options)).toMatchObject({ state: 'dead', unhandled: [] });
  });

  it('survives a group that gives a thenable which expects a callback, as `await` passes', async () => {
    const group = () => ({ then: (resolve) => void Promise.resolve().then(() => resolve('a')) });
    const outcome = await play({ run: callChild, child: { group } });
    expect(outcome).toMatchObject({ state: 'dead', unhandled: [] });
  });

  function throwRevoked() {
    const { proxy, revoke } = Proxy.revocable({}, {});
    revoke();
    throw proxy;
  }
  it.each([
    ['run', { run: throwRevoked }],
    ['a step', { run: (_, flow) => flow.step('step', throwRevoked) }],
    ['a child', { run: callChild, child: { handler: throwRevoked } }],
  ])('fails if %s throws a value that cannot be inspected', async (_, options) => {
    expect(await play(options)).toEqual({ state: 'dead', unhandled: [], errors: [] });
  });

  it.each([
    ['a suspension', (_, flow) => flow.sleep('1s').then(() => true)],
    ['continueAsNew', (isLater, flow) => isLater ?? flow.continueAsNew(true)],
  ])('reports middleware that throws after %s, and goes on', async (_, run) => {
    const handle = async (_, next) => (await next()) ?? fail();
    expect(await play({ run, handle })).toEqual({
      state: 'done',
      unhandled: [],
      errors: [expect.stringMatching(/Middleware .* threw: Failed/)],
    });
  });
});
