import { describe, expect, it } from 'vitest';
import { workbench } from '../../../../test/rig/parts.ts';
import { noop } from '../util/async.ts';
import { LeaseKeeper } from './leases.ts';

const holder = { persist: (call) => call(), confirm: async () => true };
const body = Buffer.from('new');
const reserve = (store) => store.reserve({ max: 9, wait: 0, interrupt: AbortSignal.any([]) });

describe.each([
  ['ByIdStore', undefined],
  ['SplitStore', 'sqs'],
])('%s', (name, like) => {
  it('is the one that is opened for its kind of backend', () => {
    expect(workbench({ like }).store.constructor.name).toBe(name);
  });

  it('brings a requeued message back once, after its delay, with its new body and no crash', async () => {
    const { clock, store, hold } = workbench({ like });
    const job = await hold();
    expect(await store.requeue(job, { id: job.envelope.id, body, delay: 1000 }, holder)).toBe('ok');
    await clock.advance(999);
    expect(await reserve(store)).toEqual([]);
    await clock.advance(1);
    expect(await reserve(store)).toMatchObject([{ body, lapses: 0 }]);
    expect(await store.counts()).toMatchObject({ ready: 0, delayed: 0, running: 1 });
  });

  it('moves a buried message to the dead letters, from where a retry brings it back', async () => {
    const { store, hold } = workbench({ like });
    const job = await hold();
    await store.bury(job, { id: job.envelope.id, body: job.delivery.body }, holder);
    expect(await store.counts()).toMatchObject({ ready: 0, running: 0, dead: 1 });
    expect(await store.dead.retry({ limit: 9 }, async () => body)).toEqual([job.envelope.id]);
    expect([await reserve(store), await store.counts()]).toMatchObject([[{ body }], { dead: 0 }]);
  });

  it('changes nothing for a holder whose message has been taken over', async () => {
    const { clock, store, hold } = workbench({ like });
    const job = await hold();
    await clock.advance(30_000);
    const [again] = await reserve(store);
    const leases = new LeaseKeeper(store, clock, noop);
    const stale = { ...holder, confirm: (held) => leases.confirm(held) };
    const { id } = job.envelope;
    expect([
      await store.requeue(job, { id, body, delay: 0 }, stale),
      await store.bury(job, { id, body }, stale),
      await store.releaseLapsed(job.delivery),
    ]).toEqual(['lost', 'lost', 'lost']);
    expect(await store.counts()).toMatchObject({ ready: 0, running: 1, dead: 0 });
    expect(store.hasUnrecordedCrash(again)).toBe(like === 'sqs');
  });

  it('takes a delete whose reply was lost for done', async () => {
    const { clock, faults, store, hold } = workbench({ like });
    const { delivery } = await hold();
    faults.plan('delete', 'drop reply', 1);
    const deleting = store.delete(delivery);
    await clock.advance(100);
    expect([await deleting, faults.calls('delete')]).toEqual(['ok', 2]);
  });
});

describe('ByIdStore', () => {
  it('finds, hastens and removes a message by its id', async () => {
    const { store } = workbench();
    await store.add({ id: 'a', body: Buffer.from('old'), delay: 60_000 });
    expect([await store.runNow('a', () => body), await store.runNow('a', () => body)]).toEqual([
      true,
      false,
    ]);
    expect(await store.remove('a')).toMatchObject({ state: 'ready', body });
    expect([await store.find('a'), await store.remove('a')]).toEqual([undefined, undefined]);
  });
});

describe('SplitStore', () => {
  it('keeps the original if the copy cannot be stored', async () => {
    const { clock, faults, store, hold } = workbench({ like: 'sqs' });
    const job = await hold();
    faults.plan('add', 'refuse');
    const moving = store.requeue(job, { id: job.envelope.id, body, delay: 0 }, holder);
    const refused = expect(moving).rejects.toMatchObject({ code: 'BACKEND' });
    await clock.advance(10_000);
    await refused;
    expect([faults.calls('delete'), (await store.counts()).running]).toEqual([0, 1]);
  });

  it('says what it cannot do', async () => {
    const { store } = workbench({ like: 'sqs' });
    expect([await store.find('a'), store.remove]).toEqual(['unknown', undefined]);
    await expect(store.list('ready', { limit: 1 })).rejects.toMatchObject({ code: 'UNSUPPORTED' });
    await expect(store.runNow('a', noop)).rejects.toMatchObject({ code: 'UNSUPPORTED' });
  });
});
