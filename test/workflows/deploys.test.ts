import { defineTask, defineWorkflow } from 'taskq';
import { describe, expect, it } from 'vitest';
import { decodeEnvelope } from '../../packages/core/src/codec/envelope.ts';
import { SimulatedFleet, STORES } from '../rig/simulated-fleet.ts';

const echo = defineTask({ name: 'echo', handler: (value) => value });

describe.each(STORES)('on %s', (_, store) => {
  /** Runs the old code until it waits for "go", and the new code from there. */
  async function deploy(before, after) {
    const fleet = new SimulatedFleet(store);
    const ran = [];
    const versionOf = (run) =>
      defineWorkflow({
        name: 'flow',
        run: (_, flow) => run(flow, (name) => flow.step(name, () => ran.push(name) && name)),
      });
    const old = fleet.boot({ tasks: [versionOf(before), echo] });
    const { id } = await old.queue.add('flow', undefined, { keepResult: true });
    await fleet.clock.advance(60_000);
    await fleet.settle(old.queue.consumer.stop());
    const { queue } = fleet.boot({ tasks: [versionOf(after), echo] });
    await queue.signal(id, 'go', 'go');
    await fleet.clock.advance(60_000);
    return { result: await queue.result(id).catch((error) => error), ran };
  }

  const inOrder =
    (...names) =>
    async (flow, step) => {
      const results = [];
      for (const name of names)
        results.push(await (name === 'go' ? flow.waitFor(name) : step(name)));
      return results;
    };

  it.each([
    ['inserted', ['a', 'new', 'b', 'go', 'c'], ['a', 'b', 'new', 'c']],
    ['removed', ['b', 'go', 'c'], ['a', 'b', 'c']],
    ['moved', ['b', 'a', 'go', 'c'], ['a', 'b', 'c']],
  ])('goes on with a step that is %s', async (_, names, ran) => {
    const outcome = await deploy(inOrder('a', 'b', 'go', 'c'), inOrder(...names));
    expect(outcome).toEqual({ result: names, ran });
  });

  it('keeps the winner of a race behind an inserted step', async () => {
    const race = async (flow) => [
      await Promise.race([flow.call(echo, 'late', { delay: '5s' }), flow.sleep('1s')]),
      await flow.waitFor('go'),
    ];
    const { result } = await deploy(race, (flow, step) => step('new').then(() => race(flow)));
    expect(result).toEqual([undefined, 'go']);
  });

  it('takes an inserted call with a name, and fails clearly for one without', async () => {
    const before = async (flow) => [await flow.call(echo, 'old'), await flow.waitFor('go')];
    const inserting = (options) => async (flow) => [
      await flow.call(echo, 'new', options).catch(() => 'caught'),
      ...(await before(flow)),
    ];
    expect((await deploy(before, inserting({ name: 'n' }))).result).toEqual(['new', 'old', 'go']);
    expect((await deploy(before, inserting())).result.message).toMatch(/"echo" was saved with/);
  });

  it('leaves a workflow to a worker that knows it as one, even beside a handler for all tasks', async () => {
    const fleet = new SimulatedFleet(store);
    const flow = defineWorkflow({ name: 'flow', run: (_, flow) => flow.call(echo, 'ran') });
    const swallowed = [];
    const plain = defineTask({ name: 'flow', handler: () => swallowed.push('plain') });
    const others = [
      fleet.boot({ tasks: [plain] }),
      fleet.boot({ tasks: [], unknownTask: () => swallowed.push('any') }),
    ];
    const { id } = await others[0].queue.add(flow, undefined, { keepResult: true });
    await fleet.clock.advance(60_000);
    await fleet.settle(Promise.all(others.map(({ queue }) => queue.consumer.stop())));
    const { queue } = fleet.boot({ tasks: [flow, echo] });
    await fleet.clock.advance(120_000);
    expect([await queue.result(id), swallowed]).toEqual(['ran', []]);
  });

  it('writes the messages of workflows and children in version 2', async () => {
    const fleet = new SimulatedFleet(store);
    const versions = new Set();
    const note = ({ body }) => body && versions.add(`${decodeEnvelope(body).task} ${body[1]}`);
    const flow = defineWorkflow({ name: 'flow', run: (_, flow) => flow.call(echo) });
    const { queue } = fleet.boot({ tasks: [flow, echo] }, (backend) => ({
      ...backend,
      add: (name, items, call) => (items.forEach(note), backend.add(name, items, call)),
      release: (name, items, call) => (items.forEach(note), backend.release(name, items, call)),
    }));
    await fleet.settle(queue.request(flow));
    expect([...versions]).toEqual(['flow 2', 'echo 2']);
  });
});
