import assert from 'node:assert/strict';
import type { JournalChange, JournalEntry, JournalReply, Journals } from '@taskq/core';
import { eventually, range } from '../record.ts';
import { CALL, type Case, type Trial } from '../trial.ts';

type Change = (change: Partial<JournalChange>) => Promise<JournalReply | undefined>;

const entry = (key: string, wakes?: JournalEntry['wakes']): JournalEntry => ({
  key,
  value: Buffer.from(`\0${key}`),
  wakes,
});
const keysIn = (reply: JournalReply | undefined): string[] =>
  reply?.entries.map((value) => value.toString().slice(1)) ?? [];

async function open(trial: Trial): Promise<{ journals: Journals; change: Change }> {
  const journals = trial.coordinator().journals ?? assert.fail('There are no journals');
  const change: Change = async (given) =>
    (await journals.change('a', [{ id: 'j', ...given }], CALL))[0];
  await change({ create: true, set: { run: 'one.', header: Buffer.from([0, 255]) } });
  return { journals, change };
}

export const journalCases: Case[] = [
  {
    name: 'creates a journal once, and keeps its fields',
    async run(trial) {
      const { journals, change } = await open(trial);
      assert.equal(await change({ id: 'other', set: { holder: 'x' } }), undefined);
      assert.deepEqual(await journals.change('b', [{ id: 'j' }], CALL), [undefined]);
      assert.equal((await change({ create: true, set: { run: 'two.' } }))?.applied, false);
      await change({ set: { holder: 'é "x"', note: Buffer.from('note') } });
      assert.deepEqual(await change({ readHeader: true }), {
        ...{ applied: true, entries: [], appended: 0, found: [], size: 0, bytes: 0 },
        ...{ run: 'one.', state: 'active', holder: 'é "x"', heldFor: 0 },
        header: Buffer.from([0, 255]),
        note: Buffer.from('note'),
      });
    },
  },
  {
    name: 'appends each key once, in order, and reads before it appends',
    async run(trial) {
      const { change } = await open(trial);
      await change({ append: [entry('a'), entry('b')] });
      const reply = await change({
        readFrom: 1,
        append: [entry('b'), entry('c')],
        lookFor: ['c', 'bb'],
      });
      assert.deepEqual(
        [keysIn(reply), reply?.appended, reply?.size, reply?.bytes, reply?.found],
        [['b'], 1, 3, 6, [true, false]],
      );
      const cleared = await change({ clear: true, append: [entry('c')], readHeader: true });
      assert.deepEqual([cleared?.size, cleared?.header], [1, Buffer.from([0, 255])]);

      const keys = range(2500).map(String);
      await change({ append: keys.map((key) => entry(key)) });
      const read: string[] = [];
      while (read.length <= keys.length)
        read.push(...keysIn(await change({ readFrom: read.length })));
      assert.deepEqual(read, ['c', ...keys]);
    },
  },
  {
    name: "answers a holder's append alike, whether or not it has read all entries",
    async run(trial) {
      const { change } = await open(trial);
      await change({ set: { holder: 'me' } });
      const append = async (key: string, readFrom: number, holder = 'me'): Promise<unknown[]> => {
        const when = { run: 'one', holder };
        const set = { holdFor: 60_000 };
        const reply = await change({ when, readFrom, append: [entry(key)], set });
        assert.ok(reply && reply.heldFor > 50_000 && reply.run === 'one.');
        return [reply.applied, reply.appended, reply.size, reply.bytes, keysIn(reply)];
      };
      assert.deepEqual(await append('a', 0), [true, 1, 1, 2, []]);
      assert.deepEqual(await append('a', 1), [true, 0, 1, 2, []]);
      assert.deepEqual(await append('b', 0), [true, 1, 2, 4, ['a']]);
      assert.deepEqual(await append('c', 2, 'you'), [false, 0, 2, 4, []]);
    },
  },
  {
    name: 'changes nothing unless all conditions hold',
    async run(trial) {
      const { change } = await open(trial);
      const applies = async (when: JournalChange['when']): Promise<unknown> =>
        (await change({ when, append: [entry(JSON.stringify(when))] }))?.appended;
      await change({ append: [entry('wakes', true)], set: { holder: 'me', holdFor: 60_000 } });
      const refused = [
        { run: 'two' },
        { states: ['ended'] },
        { holder: 'm' },
        { freeFor: ['you'] },
        { quietFrom: 0 },
      ] as const;
      for (const when of refused) assert.equal(await applies(when), 0, JSON.stringify(when));
      const all = { run: 'one', states: ['active'], holder: 'me', freeFor: ['me'] } as const;
      assert.equal(await applies({ ...all, quietFrom: 1 }), 1);
      await change({ set: { holdFor: 50 } });
      await eventually(async () => assert.equal(await applies({ freeFor: ['you'] }), 1));
      await change({ set: { state: 'suspended' } });
      assert.equal(await applies({ freeFor: ['them'] }), 0);
    },
  },
  {
    name: 'keeps a hold on an ended journal, and tells it to whoever appends',
    async run(trial) {
      const { journals, change } = await open(trial);
      const append = async (key: string): Promise<unknown[]> => {
        const reply = await change({ when: { run: 'one' }, append: [entry(key, true)] });
        return [reply?.applied, reply?.appended, reply?.state, reply?.heldFor !== 0];
      };
      const when = { states: ['ended'] } as const;
      await change({ set: { state: 'ended', holdFor: 0, expiresIn: 60_000 } });
      assert.deepEqual(await append('a'), [true, 1, 'ended', false]);
      assert.equal((await change({ when, set: { holdFor: 60_000 } }))?.size, 1);
      assert.deepEqual(await append('b'), [true, 1, 'ended', true]);
      assert.deepEqual(await append('b'), [true, 0, 'ended', true]);
      assert.deepEqual((await journals.list('a', { limit: 1 }, CALL)).items, []);

      await change({ when, set: { holdFor: 50 } });
      await eventually(async () => assert.deepEqual(await append('b'), [true, 0, 'ended', false]));

      await change({ when, set: { holdFor: 60_000 } });
      await change({ when, clear: true, set: { state: 'active', holdFor: 0 } });
      assert.deepEqual(await append('b'), [true, 1, 'active', false]);
    },
  },
  {
    name: 'is woken by the entry that completes a quorum, whichever process writes it',
    async run(trial) {
      const { journals, change } = await open(trial);
      await change({ set: { state: 'suspended', holder: 'me' } });
      const append = async (key: string): Promise<boolean> => {
        const changes = [
          { id: 'j', append: [entry(key, { name: 'q', size: 8 })], dueInIfWoken: 0 },
        ];
        const [reply] = (await trial.coordinator().journals?.change('a', changes, CALL)) ?? [];
        return reply?.holder === key;
      };
      assert.deepEqual([await append('0'), await append('0')], [false, false]);
      const woke = await Promise.all(range(7).map((n) => append(String(n + 1))));
      assert.equal(woke.filter(Boolean).length, 1);
      assert.equal((await change({}))?.state, 'active');
      assert.deepEqual((await journals.takeDue('a', { limit: 5, retryIn: 1 }, CALL)).ids, ['j']);
    },
  },
  {
    name: 'is not woken by the entries that it is created with',
    async run(trial) {
      const { change } = await open(trial);
      const set = { state: 'suspended' } as const;
      const reply = await change({ id: 'k', create: true, append: [entry('a', true)], set });
      assert.deepEqual([reply?.state, reply?.holder], ['suspended', '']);
    },
  },
  {
    name: 'gives a due journal to one taker, lists the unfinished, and lets the ended expire',
    async run(trial) {
      const { journals, change } = await open(trial);
      const take = (): ReturnType<Journals['takeDue']> =>
        journals.takeDue('a', { limit: 10, retryIn: 60_000 }, CALL);
      assert.deepEqual(await take(), { ids: [], nextIn: Infinity });
      await change({ id: 'k', create: true, set: { dueIn: 0 } });
      await change({ id: 'l', create: true, set: { dueIn: 30_000 } });
      const takes = await Promise.all([take(), take()]);
      assert.deepEqual(
        takes.flatMap(({ ids }) => ids),
        ['k'],
      );
      const { nextIn } = await take();
      assert.ok(nextIn > 10_000 && nextIn <= 30_001, String(nextIn));

      await change({ id: 'k', set: { state: 'ended', dueIn: Infinity, expiresIn: 50 } });
      const first = await journals.list('a', { limit: 1 }, CALL);
      const second = await journals.list('a', { limit: 1, cursor: first.cursor ?? '' }, CALL);
      assert.deepEqual([first.items, second], [['j'], { items: ['l'], cursor: null }]);
      await eventually(async () => assert.equal(await change({ id: 'k' }), undefined));
      assert.equal((await change({ id: 'k', create: true }))?.state, 'active');
    },
  },
];
