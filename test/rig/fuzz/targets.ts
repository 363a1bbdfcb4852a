import assert from 'node:assert/strict';
import {
  expandArgs,
  packValue,
  undecodable,
  unpackValue,
} from '../../../packages/core/src/codec/args.ts';
import {
  decodeEnvelope,
  encodeEnvelope,
  isNewer,
  NO_META,
  type Envelope,
} from '../../../packages/core/src/codec/envelope.ts';
import { pack, unpackInPlace } from '../../../packages/core/src/codec/msgpack.ts';
import { compress, decompress, inJavaScript } from '../../../packages/core/src/codec/zstd.ts';
import { duration } from '../../../packages/core/src/model/options/duration.ts';
import { decodeNote } from '../../../packages/core/src/workflows/decode.ts';
import { describeSteps, describeWaits } from '../../../packages/core/src/workflows/describe.ts';
import { encodeEntry, type Entry } from '../../../packages/core/src/workflows/entries.ts';
import { encodeNote } from '../../../packages/core/src/workflows/fields.ts';
import { History } from '../../../packages/core/src/workflows/history.ts';
import { resolveIronmqOptions } from '../../../packages/ironmq/src/options.ts';
import { configFrom } from '../../../packages/postgres/src/options.ts';
import { parseRedisUrl } from '../../../packages/redisq/src/connection/url.ts';
import { resolveSqsOptions } from '../../../packages/sqs/src/options.ts';
import type { Random } from '../random.ts';
import { mutateBytes, mutateText, mutateValue } from './mutate.ts';

export interface Target<Input = unknown> {
  /** The code of the only error that the parser may throw. */
  readonly refusal: string;
  input(random: Random): Input;
  /** Parses, and throws an assertion error if what it has accepted is not sound. */
  check(input: Input): unknown;
}

const mutatePacked = (random: Random, samples: readonly Buffer[]): Buffer =>
  random.chance(0.7)
    ? mutateBytes(random, samples)
    : pack(mutateValue(random, unpackInPlace(random.pick(samples))));

const ARGS = [
  { user: 'ada', tags: ['a', 'é😀'], count: 2 ** 40, ratio: 0.5, none: null },
  [new Map([[1n, new Set([-0])]]), new Date(5), undefined, '\ud800'],
  { bytes: Buffer.from('abc'), floats: new Float64Array([1.5]), raw: new ArrayBuffer(2) },
].map((value) => packValue(value, 'args'));

const error = { name: 'Error', message: 'No', cause: { name: 'TypeError', message: 'Why' } };
const plain: Envelope = {
  id: 'id',
  task: 'task',
  args: Buffer.of(1),
  addedAt: 2e12,
  meta: NO_META,
};
const ENVELOPES = [
  plain,
  { ...plain, group: 'acme', priority: 'high' as const },
  { ...plain, meta: { attempts: 1, error, headers: { a: 'b' }, dueAt: 2e12, zstd: 600 } },
  { ...plain, meta: { run: 'r', parent: 'q\nid\nr.\ncall:0:c\n2\n01', replyTo: 'a', once: 'k' } },
].map(encodeEnvelope);

const TEXTS = ['', 'x'.repeat(200_000), Array.from({ length: 300 }, (_, n) => n ** 3).join()];
const FRAMES = await Promise.all(
  TEXTS.map(async ({ length }, index) => {
    const frame = (await compress(Buffer.from(TEXTS[index] ?? ''))) ?? assert.fail('No zstd');
    return { frame, size: length };
  }),
);

const FALLBACK = await inJavaScript();

interface CompressedArgs {
  readonly args: Buffer;
  readonly zstd: number;
}

function damagedFrame(random: Random): CompressedArgs {
  const { frame, size } = random.pick(FRAMES);
  return { args: mutateBytes(random, [frame]), zstd: size };
}

const call = { task: 't', queue: 'q', count: 2, digest: 'd', stem: 's', isList: true } as const;
const ENTRIES = (
  [
    { type: 'begin', generation: 'g', args: Buffer.of(1) },
    { type: 'start', op: 'call:0:t', at: 1, call },
    { type: 'sent', key: 'k', ops: ['call:0:t'] },
    { type: 'moved', op: 'call:0:t', item: 0, hops: 1, queue: 'other' },
    { type: 'result', op: 'call:0:t', at: 2, item: 1, value: Buffer.of(1) },
    { type: 'retry', op: 'step:0:s', at: 3, startedAt: 2, until: 4, runs: 1, attempts: 1, error },
    { type: 'result', op: 'step:0:s', at: 5, startedAt: 4, error },
    { type: 'signal', key: 'k', name: 'go', at: 6, value: Buffer.of(1) },
    { type: 'end', at: 7, reopens: ['step:0:s'] },
  ] satisfies Entry[]
).map((entry) => encodeEntry(entry).value);

const NOTES = [
  encodeNote({ waits: [{ kind: 'sleep', name: 's', until: 5 }], wakeAt: 5, emptySince: { q: 1 } }),
  encodeNote({ ended: 'dead', endedAt: 7, error, isDeleted: true }),
];

const SECRET = 'Zq7secretZq7';

function urlTarget(samples: string[], parse: (url: string) => unknown): Target<string> {
  return {
    refusal: 'INVALID_OPTION',
    input: (random) => mutateText(random, samples),
    check(url) {
      try {
        parse(url);
      } catch (thrown) {
        const isPassword =
          new RegExp(`^[\\w+]+://\\w*:?${SECRET}@[^@]*$`).test(url) &&
          url.split(SECRET).length === 2;
        assert.ok(!isPassword || !String(thrown).includes(SECRET), 'The error shows the password');
        throw thrown;
      }
    },
  };
}

export const TARGETS: Record<string, Target> = {
  envelope: {
    refusal: 'UNDECODABLE',
    input: (random) => mutatePacked(random, ENVELOPES),
    check(body: Buffer) {
      const envelope = decodeEnvelope(body);
      if (isNewer(envelope)) return;
      // A worker writes what it has read again for each retry.
      const rewritten = encodeEnvelope(envelope);
      assert.ok(encodeEnvelope(decodeEnvelope(rewritten) as Envelope).equals(rewritten));
    },
  },
  args: {
    refusal: 'UNDECODABLE',
    input: (random) => mutateBytes(random, ARGS),
    check(bytes: Buffer) {
      unpackValue(bytes);
      assert.deepEqual(Object.keys(Object.prototype), []);
    },
  },
  zstd: {
    refusal: 'UNDECODABLE',
    input: damagedFrame,
    async check(stored: CompressedArgs) {
      assert.equal((await expandArgs(stored)).length, stored.zstd);
    },
  },
  'zstd in JavaScript': {
    refusal: 'UNDECODABLE',
    input: damagedFrame,
    async check({ args, zstd }: CompressedArgs) {
      const bytes = await decompress(args, zstd, FALLBACK).catch((cause: unknown) => {
        throw undecodable('args', cause);
      });
      assert.equal(bytes.length, zstd);
    },
  },
  journal: {
    refusal: 'UNDECODABLE',
    input(random) {
      const damaged = random.pick(ENTRIES);
      return ENTRIES.map((entry) => (entry === damaged ? mutatePacked(random, [entry]) : entry));
    },
    check(values: Buffer[]) {
      const history = new History('run');
      for (const value of values) history.add(value);
      for (const open of history.openCalls())
        assert.ok(open.saved.missing(open.call.count).length <= open.call.count);
      assert.ok(Number.isInteger(history.openChildren) && history.openChildren >= 0);
      assert.equal(history.size, values.length);
      describeSteps(history);
      if (history.damage) throw history.damage;
    },
  },
  'journal note': {
    refusal: 'UNDECODABLE',
    input: (random) => mutatePacked(random, NOTES),
    check: (note: Buffer) => describeWaits(decodeNote(note)),
  },
  duration: {
    refusal: 'INVALID_OPTION',
    input: (random) => mutateText(random, ['250ms', '1h30m', '7 days', '.5 s', '1.25 weeks 3 min']),
    check(text: string) {
      const ms = duration(text, 'delay');
      assert.ok(Number.isSafeInteger(ms) && ms >= 0 && new Date(2e12 + ms).getTime() > 0);
    },
  },
  'Redis URL': urlTarget(
    [
      `rediss://user:${SECRET}@host:6379/1?replicas=1&family=6`,
      `redis+sentinel://:${SECRET}@a:26379,[::1]/main/2?sentinelPassword=x`,
      'redis+cluster://a:7000,b:7001',
      'redis+unix:///run/redis.sock?db=1',
    ],
    parseRedisUrl,
  ),
  'Postgres URL': urlTarget(
    [
      `postgres://user:${SECRET}@host:5432/db?schema=jobs&migrate=false&sslmode=prefer`,
      'postgresql://user@/db?host=/run&maxConnections=2&listenUrl=postgres%3A%2F%2Fhost',
    ],
    (url) => configFrom('fuzz', url, undefined),
  ),
  'SQS URL': urlTarget(
    ['sqs://us-east-1?endpoint=http://localhost:1&create=false'],
    resolveSqsOptions,
  ),
  'IronMQ URL': urlTarget(
    [`ironmq://${SECRET}@host:80/project?scheme=http&maxRequestBytes=64000`],
    resolveIronmqOptions,
  ),
};
