// Journals whose stored bytes have been damaged.
import { defineWorkflow } from 'taskq';
import { describe, expect, it } from 'vitest';
import { pack } from '../../packages/core/src/codec/msgpack.ts';
import { SimulatedFleet, STORES } from '../rig/simulated-fleet.ts';

const GARBAGE = Buffer.of(0xc1, 0xff);
const call = { task: 't', queue: 'main', count: 2 ** 31, digest: 'd', stem: 's' };
const entry = (value, wakes = false) => ({ append: [{ key: 'damaged', value, wakes }] });

/** Two workflows that wait for a signal, and a way to change the journal of `bad`. */
async function start(store) {
  const fleet = new SimulatedFleet(store);
  const flow = defineWorkflow({
    name: 'flow',
    async run(_, flow) {
      await flow.step('first', () => 1);
      return flow.waitFor('go').catch(() => 'caught');
    },
  });
  let journals;
  const { queue } = fleet.boot({ tasks: [flow] }, (backend) => {
    ({ journals } = backend.coordinator);
    return backend;
  });
  for (const id of ['bad', 'good']) await queue.add(flow, undefined, { id, keepResult: true });
  await fleet.clock.advance(100);
  const damage = (change) => journals.change('main', [{ id: 'bad', ...change }], {});
  const listed = async () => (await queue.workflows.list()).items.map(({ id }) => id).sort();
  const signal = async () => {
    await queue.signal('bad', 'go', 'sent');
    await fleet.clock.advance(20_000);
  };
  return { fleet, queue, damage, listed, signal };
}

describe.each(STORES)('on %s, a workflow', (_, store) => {
  it.each([
    ['no MessagePack', GARBAGE],
    ['no map', pack(null)],
    ['a huge call', pack({ type: 'start', op: 'call:0:t', at: 1, call })],
    ['a second result', pack({ type: 'result', op: 'step:0:first', at: 1 })],
    ['a bad value', pack({ type: 'signal', key: 'k', name: 'go', at: 1, value: GARBAGE })],
  ])('becomes a dead letter if an entry has %s', async (_, value) => {
    const { fleet, queue, damage, listed, signal } = await start(store);
    await damage(entry(value));
    expect(await listed()).toEqual(['bad', 'good']);
    await signal();
    expect(await queue.get('bad')).toMatchObject({ state: 'dead', error: { code: 'UNDECODABLE' } });
    expect([await listed(), (await queue.counts()).dead]).toEqual([['good'], 1]);
    expect((await fleet.settle(queue.dead.delete(['bad']))).count).toBe(1);
  });

  it('can be restarted after damage, but not retried', async () => {
    const { fleet, queue, damage, signal } = await start(store);
    await damage(entry(GARBAGE));
    await signal();
    await expect(fleet.settle(queue.dead.retry(['bad']))).rejects.toThrow('journal is damaged');
    await fleet.settle(queue.workflows.restart('bad'));
    await signal();
    expect(await queue.result('bad')).toBe('sent');
  });

  it('gets a new note in place of a damaged one', async () => {
    const { fleet, queue, damage, listed } = await start(store);
    await damage({ set: { note: pack({ waits: 7 }), dueIn: 1000 } });
    expect(await listed()).toEqual(['bad', 'good']);
    await fleet.clock.advance(5000);
    expect((await queue.get('bad')).waitingFor).toEqual([{ kind: 'signal', name: 'go' }]);
  });

  it('with a damaged header ends, as a dead letter if its message is made from that', async () => {
    const { queue, damage, listed, signal } = await start(store);
    await damage({ set: { header: GARBAGE } });
    expect(await listed()).toEqual(['bad', 'good']);
    await signal();
    expect([await listed(), (await queue.counts()).dead]).toEqual([['good'], store.like ? 1 : 0]);
    expect((await queue.get('bad')).state).toBe(store.like ? 'dead' : 'done');
  });

  it('with a damaged header can be cancelled', async () => {
    const { fleet, queue, damage, listed } = await start(store);
    await damage({ set: { header: GARBAGE } });
    expect([await fleet.settle(queue.cancel('bad')), await listed()]).toEqual([true, ['good']]);
  });
});
