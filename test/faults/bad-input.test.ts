import fc from 'fast-check';
import { openFactory, TaskqError } from 'taskq';
import { describe, expect, it } from 'vitest';
import { expandArgs, packValue, unpackValue } from '../../packages/core/src/codec/args.ts';
import {
  amend,
  decodeEnvelope,
  encodeEnvelope,
  isNewer,
} from '../../packages/core/src/codec/envelope.ts';
import { compress } from '../../packages/core/src/codec/zstd.ts';
import { duration } from '../../packages/core/src/model/options/duration.ts';
import { connect, startRedis } from '../rig/fixtures.ts';
import { Program } from '../rig/program.ts';

const seeded = (numRuns) => ({ seed: 2026, numRuns });
const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const envelope = (args, meta = {}) =>
  encodeEnvelope({ id: 'a', task: 'work', args, addedAt: 1, meta });
const madeOf = (...pieces) =>
  fc
    .array(fc.oneof(fc.constantFrom(...pieces), fc.string({ maxLength: 2 })), { maxLength: 12 })
    .map((parts) => parts.join(''));

function refusalIs(code) {
  return (error) => {
    if (!(error instanceof TaskqError && error.code === code)) throw error;
    return error;
  };
}

describe('fuzzing', () => {
  it('a damaged envelope is read whole or refused, and what is read can be written again', async () => {
    const args = packValue(
      {
        map: new Map([[1n, new Set([-0])]]),
        at: new Date(1),
        list: [Buffer.from('x'), 'é'.repeat(300)],
      },
      'args',
    );
    const bodies = [
      envelope(args, { headers: { a: 'b' }, attempts: 1 }),
      envelope(await compress(args), { zstd: args.length }),
    ];
    const damaged = fc
      .tuple(
        fc.constantFrom(...bodies),
        fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 3 }),
        fc.nat(2000),
      )
      .map(([body, changes, length]) => {
        const copy = Buffer.from(body);
        for (const [at, byte] of changes) copy[at % copy.length] = byte;
        return copy.subarray(0, length);
      });
    const read = async (body) => {
      const decoded = decodeEnvelope(Buffer.from(body));
      if (isNewer(decoded)) return;
      expect(decodeEnvelope(encodeEnvelope(amend(decoded, { attempts: 2 }))).meta.attempts).toBe(2);
      unpackValue(await expandArgs({ args: decoded.args, zstd: decoded.meta.zstd }));
    };
    const property = fc.asyncProperty(fc.oneof(damaged, fc.uint8Array()), async (body) => {
      await read(body).catch(refusalIs('UNDECODABLE'));
    });
    await fc.assert(property, seeded(20_000));
  });

  it('a duration is a whole number from 0, or refused', async () => {
    const input = fc.oneof(
      madeOf('1', '0', '.', 's', 'ms', 'days', ' ', '-', 'e9', '9'.repeat(20)),
      fc.double(),
      fc.anything(),
    );
    const property = fc.asyncProperty(input, async (value) => {
      const ms = await (async () => duration(value, 'it'))().catch(refusalIs('INVALID_OPTION'));
      return ms instanceof Error || (Number.isSafeInteger(ms) && ms >= 0);
    });
    await fc.assert(property, seeded(10_000));
  });

  // A factory connects on first use, so opening and closing one sends nothing.
  it('a URL opens or is refused, and its password is never shown', async () => {
    const schemes = [
      'redis',
      'rediss',
      'redis+cluster',
      'redis+sentinel',
      'redis+unix',
      'sqs',
      'ironmq',
      'memory',
      'x',
    ];
    const junk = madeOf(
      '127.0.0.1',
      ':',
      ',',
      '/',
      '?',
      '&',
      '=',
      '%',
      '%41',
      '[',
      ']',
      '1',
      'db',
      '__proto__',
      '\n',
      '#',
    );
    const property = fc.asyncProperty(
      fc.constantFrom(...schemes),
      fc.boolean(),
      junk,
      junk,
      async (scheme, secret, a, b) => {
        const url = `${scheme}://${secret ? `${a}:hunter2${a}@` : ''}${b}`;
        const outcome = await openFactory(url).catch(refusalIs('INVALID_OPTION'));
        if (outcome instanceof Error) expect(outcome.message).not.toContain('hunter2');
        else await outcome.close();
      },
    );
    await fc.assert(property, seeded(5000));
  });
});

it('hostile messages become dead letters under a 256 MB heap, and none reaches a prototype', async () => {
  const key = (name) => packValue(name, 'key').toString('hex');
  const polluting = `81 ${key('polluted')} c3`;
  const emptyMaps = (count) =>
    Buffer.concat([hex(`dd ${count.toString(16).padStart(8, '0')}`), Buffer.alloc(count, 0x80)]);
  const crowded = emptyMaps(16_000_000);
  const hostile = [
    hex('dd ffffffff'),
    envelope(hex('db ffffffff 41')),
    envelope(hex('df 7fffffff')),
    envelope(Buffer.alloc(1_000_000, 0x91)),
    Buffer.alloc(1_000_000, 0x91),
    envelope(await compress(Buffer.alloc(400_000_000)), { zstd: 1000 }),
    envelope(await compress(Buffer.alloc(1000)), { zstd: 2 ** 40 }),
    envelope(await compress(crowded), { zstd: crowded.length }),
    envelope(hex('d4 72 40 91 a161 01')),
  ];
  const harmless = [
    envelope(
      hex(
        `82 ${key('__proto__')} ${polluting} ${key('constructor')} 81 ${key('prototype')} ${polluting}`,
      ),
    ),
    envelope(emptyMaps(999_000)),
  ];
  const redis = await startRedis();
  for (const [index, body] of [...hostile, ...harmless].entries()) {
    await redis.call('HSET', 'taskq:{main}:bodies', `m${index}`, body);
    await redis.call('RPUSH', 'taskq:{main}:ready', `m${index}`);
  }
  const worker = Program.run(
    async ({ openFactory, data, emit }) => {
      const factory = await openFactory(data);
      const unknownTask = (args) => emit('polluted' in args || 'polluted' in {});
      await factory.registerQueue({ name: 'main', unknownTask }).consumer.processAll();
      await factory.close();
    },
    redis.url,
    ['--max-old-space-size=256'],
  );
  expect([await worker.exited, worker.events]).toEqual([0, [false, false]]);
  const { items } = await (await connect(redis.url)).registerQueue({ name: 'main' }).dead.list();
  expect(items.map(({ error }) => error.code)).toEqual(hostile.map(() => 'UNDECODABLE'));
});
