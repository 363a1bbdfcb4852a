import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { isPlain, priorityAt } from '../model/priority.ts';
import { claimFor } from '../once/claim-for.ts';
import { compressIfSmaller, expandArgs, packValue, unpackValue } from './args.ts';
import { decodeEnvelope, encodeEnvelope, META_TESTS, NO_META } from './envelope.ts';
import { pack } from './msgpack.ts';

const read = (folder) => JSON.parse(readFileSync(`test/fixtures/${folder}/envelopes.json`, 'utf8'));
const golden = { ...read('format-1'), ...read('format-2') };

const T = 1_800_000_000_000;
const error = { name: 'Error', message: 'It failed', code: 'E_FAIL', stack: 'Error: It failed' };
const STATES = {
  ready: [{ who: 'World' }, NO_META],
  'with options': [
    1,
    {
      headers: { a: 'b' },
      deadline: T + 9,
      timeout: 0,
      retryLimit: 3,
      keepResult: 60_000,
      stamp: T,
    },
  ],
  delayed: [1, { dueAt: T + 1000 }],
  compressed: ['text '.repeat(200), { zstd: 1003 }],
  debounced: [1, { dueAt: T + 5, once: 'KVWwd7wBhjOkqmuAKJKMVw', debounce: true }],
  request: [1, { retryLimit: 1, replyTo: 'a1B2c3D4e5F', replyBy: T + 30_000 }],
  retried: [1, { dueAt: T + 30_000, attempts: 1, error }],
  crashed: [1, { crashes: 2 }],
  'of an unknown task': [1, { unknownSince: T + 1 }],
  forwarded: [1, { hops: 1 }],
  dead: [1, { attempts: 3, failedAt: T + 2, error }],
  'with a field of a later release': [1, { later: [1, 'two'] }],
  'with plain args': [
    [null, true, -1, 2 ** 40, 0.5, NaN, 'grüß', { a: [] }, Buffer.from([0, 255])],
    NO_META,
  ],
  'with extension types': [
    [
      undefined,
      new Date(T + 1),
      new Date(-1),
      -0,
      '\ud800',
      -(2n ** 70n),
      new Set([1]),
      new Map([[{ a: 1 }, 2n]]),
    ],
    NO_META,
  ],
  'with binary types': [
    [
      new Uint8Array([1]),
      new Int16Array([-2]),
      new Float64Array([0.5]),
      new BigUint64Array([3n]),
      new ArrayBuffer(2),
      new DataView(new ArrayBuffer(1)),
    ],
    NO_META,
  ],
  undecodable: [Buffer.from('plain text'), { raw: true, attempts: 0, failedAt: T, error }],
  probed: [1, { dueAt: T + 500, probed: true, error }],
  'with an own id': [1, { keepResult: 60_000, addId: 'a1B2c3D4e5F0', stamp: 0, tracked: true }],
  'with its own backoff': [1, { minBackoff: 100, maxBackoff: 5000 }],
  'sent on by Lambda': [1, { invocations: 2, exhausted: true, error }],
  'with nested errors': [1, { attempts: 1, error: { ...error, cause: error, errors: [error] } }],
  'delayed by a worker': [1, { dueAt: T + 9000, delayedAt: T + 8000 }],
  'in a group': [1, NO_META, { group: 'acme' }],
  'with a priority': [1, NO_META, { priority: 'high' }],
  'with both, and retried': [1, { attempts: 1, error }, { group: 'grüß\n', priority: 'lowest' }],
  'with a trail': [1, { attempts: 2, error, erredAt: T + 7, hasTrail: true }],
  'of a workflow': [1, { run: 'a1B2c3D4e5F0', journalPending: true, turn: 'a1B2c3D4e5F1' }],
  'of a revived workflow': [1, { run: 'a1B2c3D4e5F0', revival: 'a1B2c3D4e5F2' }],
  'debounced with an own id': [1, { debounce: true, serial: 7 }],
  'of a workflow that Lambda has got again': [1, { run: 'a1B2c3D4e5F0', redelivered: true }],
  'of a child': [1, { parent: 'main\nid-0\na1B2c3D4e5F0.0.\ncall:0:greet\n3\n10' }],
};

it.each(Object.entries(STATES))(
  'an envelope %s is read and written as ever',
  async (state, [value, meta, placement]) => {
    const fields = { id: 'id-1', task: meta.raw ? '' : 'greet', addedAt: T, meta, ...placement };
    const { args, ...stored } = decodeEnvelope(Buffer.from(golden[state], 'hex'));
    expect(stored).toEqual(fields);
    expect(
      meta.raw ? args : unpackValue(await expandArgs({ args, zstd: meta.zstd })),
    ).toStrictEqual(value);

    const written = meta.raw ? { args: value } : await compressIfSmaller(packValue(value, 'args'));
    expect(encodeEnvelope({ ...fields, args: written.args }).toString('hex')).toBe(golden[state]);
  },
);

it('the fixtures cover every field, and docs/format.md names it', () => {
  const covered = Object.values(STATES).flatMap(([, meta]) => Object.keys(meta));
  const docs = readFileSync('docs/format.md', 'utf8');
  const fields = [...META_TESTS.keys()];
  expect(fields.filter((name) => !covered.includes(name) || !docs.includes(`\`${name}\``))).toEqual(
    [],
  );
  expect(Object.keys(golden)).toEqual(Object.keys(STATES));
});

it.each([
  [{ key: 'k' }, 'Hoiyb_4mVBcnUc7yu73GyP'],
  [{ key: 'k', per: 3_600_000 }, '-tP64ah2750FRnmlK_yxLV'],
  [{ key: 'k', debounce: 1 }, 's0OhZFz_bB3pfzFI146Pzc'],
  [{}, 'W2W1wJ3jIPgGph251D-aPk'],
])('the digest of %o is as ever', (once, digest) => {
  const args = { b: [1, 2 ** 40], a: new Map([['x', new Set([2n, 1n])]]), c: undefined };
  expect(claimFor(once, 'greet', packValue(args, 'args'), T).key).toBe(digest);
});

it('the shortcut for envelopes without options gives the bytes that msgpackr does', () => {
  const name = fc.oneof(fc.string({ maxLength: 40 }), fc.string({ unit: 'grapheme' }));
  const bytes = fc.uint8Array({ maxLength: 300, size: 'max' }).map((array) => Buffer.from(array));
  const placement = fc.tuple(fc.nat(4), fc.option(name.filter(Boolean)));
  const property = fc.property(
    name,
    name,
    bytes,
    fc.nat(2 ** 31 - 1),
    placement,
    (id, task, args, time, [level, group]) => {
      const envelope = {
        id,
        task,
        args,
        addedAt: time * 1000,
        meta: NO_META,
        priority: priorityAt(level),
        group: group ?? undefined,
      };
      const fields = [id, task, args, envelope.addedAt];
      const body = encodeEnvelope(envelope);
      expect(body).toEqual(pack(isPlain(envelope) ? [1, ...fields] : [2, ...fields, level, group]));
      expect(decodeEnvelope(body)).toEqual(envelope);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 1000 });
});
