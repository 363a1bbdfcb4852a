import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { setTimeout as delay } from 'node:timers/promises';
import { eventually, only, range, sorted } from '../record.ts';
import { CALL, type Case } from '../trial.ts';

export const backendCases: Case[] = [
  {
    name: 'delivers every byte value unchanged',
    async run(t) {
      const body = Buffer.from(range(256));
      await t.store({ id: 'a', body });
      const delivery = await t.reserveOne();
      assert.deepEqual([delivery.body, delivery.lapses], [body, 0]);
    },
  },
  {
    name: 'takes the largest batch and the largest body that it declares',
    async run(t) {
      const { maxBatch, maxBatchBytes, maxBytes } = t.backend.limits;
      const size = Math.floor(Math.min(maxBatchBytes, 2 ** 21) / maxBatch);
      const bodies = range(maxBatch).map(() => randomBytes(size));
      const largest = randomBytes(Math.min(maxBytes, 2 ** 23));
      await t.store(...bodies.map((body, index) => ({ id: `m${index}`, body })));
      await t.store({ id: 'largest', body: largest });
      const received = (await t.reserve(maxBatch + 1)).map(({ body }) => body.toString('base64'));
      const expected = [...bodies, largest].map((body) => body.toString('base64'));
      assert.ok(sorted(received).join() === sorted(expected).join());
    },
  },
  {
    name: 'gives a message to one holder, and no more messages than asked for',
    async run(t) {
      await t.store('a', 'b', 'c');
      const held = [...(await t.reserve(2)), await t.reserveOne()];
      assert.deepEqual(sorted(held.map(({ body }) => String(body))), ['a', 'b', 'c']);
      await t.assertNoneReady();
    },
  },
  {
    name: 'waits out an empty poll',
    async run(t) {
      const start = Date.now();
      assert.deepEqual(await t.poll(1, 1000), []);
      t.assertAfter(start, Date.now(), 990);
    },
  },
  {
    name: 'ends a poll as soon as another process adds',
    async run(t) {
      await t.poll(1, 1000);
      const polling = t.poll(5, 20_000);
      await t.openBackend().add(t.name, [{ id: 'a', body: Buffer.from('a'), delay: 0 }], CALL);
      const start = Date.now();
      assert.equal(String(only(await polling).body), 'a');
      t.assertAfter(start, Date.now(), 0);
    },
  },
  {
    name: 'loses no message to an interrupted poll',
    async run(t) {
      const interrupt = new AbortController();
      const request = { max: 1, lease: 600_000, wait: 2000, interrupt: interrupt.signal };
      const polling = t.backend.reserve(t.name, request, CALL);
      interrupt.abort();
      await t.store('a');
      if ((await polling).length === 0) await t.reserveOne();
      await t.assertNoneReady();
    },
  },
  {
    name: 'never delivers early, also with a delay that is not whole seconds',
    async run(t) {
      // The first call may have to connect and to create tables, which is no part of the delay.
      await t.backend.counts(t.name, CALL);
      const start = Date.now();
      await t.store({ id: 'a', delay: 1900 });
      await t.reserveOne();
      t.assertAfter(start, Date.now(), 1900);
    },
  },
  {
    name: 'delivers again when a lease runs out, and says so',
    async run(t) {
      await t.store('a');
      const start = Date.now();
      await t.reserveOne(t.lease);
      assert.equal((await t.reserveOne()).lapses, 1);
      t.assertAfter(start, Date.now(), t.lease);
    },
  },
  {
    name: 'extends a lease from now, again and again',
    async run(t) {
      await t.store('a');
      const delivery = await t.reserveOne(t.lease);
      assert.deepEqual(await t.backend.extend(t.name, [delivery], t.lease, CALL), ['ok']);
      const start = Date.now();
      assert.deepEqual(await t.backend.extend(t.name, [delivery], t.lease + 2000, CALL), ['ok']);
      await t.reserveOne();
      t.assertAfter(start, Date.now(), t.lease + 2000);
    },
  },
  {
    name: 'releases at once or with a delay',
    async run(t) {
      await t.store('a');
      const release = async (ms: number): Promise<void> => {
        const releases = [{ delivery: await t.reserveOne(), delay: ms }];
        assert.deepEqual(await t.backend.release(t.name, releases, CALL), ['ok']);
      };
      await release(0);
      const start = Date.now();
      await release(1500);
      await t.reserveOne();
      t.assertAfter(start, Date.now(), 1500);
    },
  },
  {
    name: 'deletes for good, and takes a repeated or late call calmly',
    async run(t) {
      await t.store('a', 'b');
      const held = await t.reserve(2, t.lease);
      assert.deepEqual(await t.backend.delete(t.name, held, CALL), ['ok', 'ok']);
      for (const outcome of await t.backend.delete(t.name, held, CALL)) {
        assert.ok(outcome === 'ok' || outcome === 'lost');
      }
      assert.deepEqual(await t.backend.extend(t.name, held, t.lease, CALL), ['lost', 'lost']);
      await delay(t.lease);
      await t.assertNoneReady();
    },
  },
  {
    name: 'counts, and purges',
    async run(t) {
      await t.store('a', 'b', 'c', { id: 'd', delay: 60_000 });
      await t.reserveOne();
      const queue = t.queue();
      await t.assertCounts(queue, { ready: 2, delayed: 1, running: 1 });
      await t.backend.purge(t.name, CALL);
      await t.assertCounts(queue, {});
    },
  },
  {
    name: 'lists the queues of its prefix, and creates none by looking',
    async run(t) {
      await t.store('a');
      const { ready } = await t.backend.counts('missing', CALL);
      assert.equal(ready, 0);
      await eventually(async () => assert.deepEqual(await t.backend.listQueues(CALL), [t.name]));

      const other = t.openBackend(`${t.prefix}x`);
      assert.deepEqual(await other.listQueues(CALL), []);
      assert.equal((await other.counts(t.name, CALL)).ready, 0);
    },
  },
];
