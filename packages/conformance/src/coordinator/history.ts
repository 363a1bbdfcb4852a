import assert from 'node:assert/strict';
import { eventually, range } from '../record.ts';
import { CALL, type Case } from '../trial.ts';

const HOUR = 3_600_000;
const entry = (id: string, text = id): { id: string; value: Buffer } => ({
  id,
  value: Buffer.from(`\0${text}`),
});
const texts = (values: (Buffer | undefined)[]): unknown[] =>
  values.map((value) => value?.toString().slice(1));

export const historyStorageCases: Case[] = [
  {
    name: 'adds up the tallies of all processes, under any name, until they expire',
    when: ({ tallies }) => tallies,
    async run(t) {
      const [one, other] = range(2).map(() => t.coordinator().tallies ?? assert.fail());
      const name = 'd:é "x"\0\n';
      const add = { key: 'k:1', amounts: { [name]: 0.25, large: 2 ** 52 }, ttl: HOUR };
      await one?.add('a', [add, { key: 'short', amounts: { n: 1 }, ttl: 100 }], CALL);
      await other?.add('a', [{ ...add, amounts: { [name]: 2, large: 1, new: 3 } }], CALL);
      assert.deepEqual(await one?.read('a', ['none', 'k:1'], CALL), [
        {},
        { [name]: 2.25, large: 2 ** 52 + 1, new: 3 },
      ]);
      assert.deepEqual(await one?.read('b', ['k:1'], CALL), [{}]);
      await eventually(async () => assert.deepEqual(await one?.read('a', ['short'], CALL), [{}]));
      await one?.add('a', [{ key: 'short', amounts: { n: 1 }, ttl: HOUR }], CALL);
      assert.deepEqual(await one?.read('a', ['short'], CALL), [{ n: 1 }]);
    },
  },
  {
    name: 'keeps the latest entries of an archive by id, and pages through them',
    when: ({ archives }) => archives,
    async run(t) {
      const archives = t.coordinator().archives ?? assert.fail();
      const retention = { maxCount: 5, maxAge: HOUR };
      await archives.put(
        'a',
        ['1', '2', '3', 'é'].map((id) => entry(id)),
        retention,
        CALL,
      );
      await archives.put('a', [entry('4'), entry('é', 'old'), entry('é', 'new')], retention, CALL);
      assert.deepEqual(texts(await archives.get('a', ['2', 'é', '3'], CALL)), [
        undefined,
        'new',
        '3',
      ]);
      const first = await archives.list('a', { limit: 2 }, CALL);
      const rest = await archives.list('a', { limit: 2, cursor: first.cursor ?? '' }, CALL);
      assert.deepEqual(
        [texts(first.items), texts(rest.items), rest.cursor],
        [['new', '4'], ['3'], null],
      );

      await archives.put('b', [entry('1')], { maxCount: 5, maxAge: 100 }, CALL);
      await eventually(async () =>
        assert.deepEqual(await archives.get('b', ['1'], CALL), [undefined]),
      );
      assert.deepEqual(await archives.list('b', { limit: 2 }, CALL), { items: [], cursor: null });
    },
  },
];
