import assert from 'node:assert/strict';
import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { inJavaScript } from './zstd.ts';
import { toStoredError } from '../model/stored-error.ts';
import { compressIfSmaller, expandArgs, packValue, unpackValue } from './args.ts';
import { amend, decodeEnvelope, encodeEnvelope, NO_META } from './envelope.ts';
import { ERROR_ROOM, MAX_ARGS_BYTES } from './limits.ts';
import { compress } from './zstd.ts';

const SEEDED = { seed: 20_26, numRuns: 1000 };
const roundTrip = (value) => unpackValue(packValue(value, 'args'));
const nested = (levels, wrap = (inner) => [inner]) =>
  Array.from({ length: levels }).reduce(wrap, 1);

describe('args', () => {
  it('arrive equal', () => {
    const anything = fc.anything({
      withBigInt: true,
      withMap: true,
      withSet: true,
      withTypedArray: true,
      key: fc.string().filter((key) => key !== '__proto__'),
      values: [
        fc.boolean(),
        fc.double(),
        fc.maxSafeInteger(),
        fc.date({ noInvalidDate: true }),
        fc.constantFrom(null, undefined),
        fc.string({ unit: 'binary' }),
        fc.uint16Array().map((units) => String.fromCharCode(...units)),
        fc.uint8Array().map((bytes) => Buffer.from(bytes)),
      ],
    });
    fc.assert(
      fc.property(anything, (value) => assert.deepEqual(roundTrip(value), value)),
      SEEDED,
    );
  });

  it('keep an invalid Date, a view into a larger buffer, and values of another realm', () => {
    expect(roundTrip(new Date(NaN)).getTime()).toBeNaN();
    expect(roundTrip(new Uint16Array([1, 2, 3]).subarray(1))).toEqual(new Uint16Array([2, 3]));
    const foreign = runInNewContext('({ when: new Date(5), tags: new Set([[1]]) })');
    assert.deepEqual(roundTrip(foreign), { when: new Date(5), tags: new Set([[1]]) });
  });

  it('turn a simple class instance into its fields', () => {
    class Point {
      x = 1;
      double() {
        return this.x * 2;
      }
    }
    assert.deepEqual(roundTrip(new Point()), { x: 1 });
  });

  class Secret {
    shown = 1;
    #hidden = 2;
    get() {
      return this.#hidden;
    }
  }
  class Decimal {
    digits = [1];
    toJSON() {
      return '1';
    }
  }
  const circular = { name: 'loop' };
  circular.self = circular;

  it.each([
    [{ a: [() => 1] }, 'args.a[0] is a function'],
    [{ 'odd key': Symbol('s') }, 'args["odd key"] is a symbol'],
    [new Map([['k', new URL('http://localhost')]]), 'args.k is an instance of URL'],
    [[new Secret()], 'args[0] is an instance of Secret'],
    [{ price: new Decimal() }, 'args.price is an instance of Decimal'],
    [new Error('x'), 'instance of Error'],
    [/x/, 'instance of RegExp'],
    [Promise.resolve(), 'instance of Promise'],
    [JSON.parse('{"__proto__":1}'), 'has the key "__proto__"'],
    [new Array(2), 'has a hole at index 0'],
    [circular, 'args.self.self'],
    [nested(101), 'deeper than 100 levels'],
  ])('refuse %#, naming the path', (value, message) => {
    expect(() => packValue(value, 'args')).toThrow(message);
  });

  it('take 100 levels, also of Maps', () => {
    for (const value of [nested(100), nested(100, (inner) => new Map([[1, inner]]))]) {
      assert.deepEqual(roundTrip(value), value);
    }
  });

  it('refuse over 16 MiB, however well it would compress', () => {
    expect(() => packValue('x'.repeat(MAX_ARGS_BYTES), 'args')).toThrow(/limit is 16777216/);
  });

  it('take many tagged values in one large message', () => {
    const value = {
      padding: 'x'.repeat(4e6),
      numbers: Array.from({ length: 5e4 }, (_, n) => BigInt(n)),
    };
    assert.deepEqual(roundTrip(value), value);
  });

  it('are copies, so that a handler cannot change the stored body', () => {
    const stored = packValue({ bytes: Buffer.from('abc') }, 'args');
    unpackValue(stored).bytes.fill(0);
    expect(String(unpackValue(stored).bytes)).toBe('abc');
  });
});

describe('compression', () => {
  it('starts at 512 bytes, and only where it helps', async () => {
    expect(await compressIfSmaller(Buffer.alloc(511))).not.toHaveProperty('zstd');
    const noise = Buffer.from(crypto.getRandomValues(new Uint8Array(2000)));
    expect(await compressIfSmaller(noise)).toEqual({ args: noise });
    const stored = await compressIfSmaller(Buffer.alloc(512));
    expect(stored.args.length).toBeLessThan(50);
    expect(await expandArgs(stored)).toEqual(Buffer.alloc(512));
  });

  it('refuses a frame that expands hugely, or to another size than stated', async () => {
    const bomb = await compress(Buffer.alloc(64 * 1024 * 1024));
    await expect(expandArgs({ args: bomb, zstd: 100 })).rejects.toThrow('expands beyond');
    const small = await compress(Buffer.alloc(600));
    await expect(expandArgs({ args: small, zstd: 601 })).rejects.toThrow(
      'not the size that it states',
    );
  });
});

describe('frames that are decoded at one time', () => {
  const contents = Array.from({ length: 100 }, (_, n) => Buffer.from(`job ${n} `.repeat(200)));
  const decodeAll = async (change) => {
    const stored = await Promise.all(contents.map(async (bytes) => compressIfSmaller(bytes)));
    return Promise.all(
      stored.map((each, n) => expandArgs(change(each, n)).catch(({ code }) => code)),
    );
  };
  const failing = (...some) =>
    contents.map((bytes, n) => (some.includes(n) ? 'UNDECODABLE' : bytes));

  it('each give their own content', async () => {
    expect(await decodeAll((stored) => stored)).toEqual(contents);
  });

  it('are not spoilt by a damaged one among them', async () => {
    const damage = ({ args, zstd }) => ({ args: Buffer.from(args).fill(0xff, 9), zstd });
    expect(await decodeAll((stored, n) => (n === 5 ? damage(stored) : stored))).toEqual(failing(5));
  });

  it('are not shifted by two wrong sizes that add up', async () => {
    const error = { 5: 10, 7: -10 };
    const lie = ({ args, zstd }, n) => ({ args, zstd: zstd + (error[n] ?? 0) });
    expect(await decodeAll(lie)).toEqual(failing(5, 7));
  });
});

describe('envelope', () => {
  const envelope = { id: 'a', task: 't', args: packValue(1, 'args'), addedAt: 5, meta: NO_META };

  it('keeps the fields that it does not know over a rewrite', () => {
    const body = encodeEnvelope({ ...envelope, meta: { future: new Map([[1, 2n]]) } });
    const rewritten = encodeEnvelope(amend(decodeEnvelope(body), { attempts: 1 }));
    expect(decodeEnvelope(rewritten).meta).toEqual({ future: new Map([[1, 2n]]), attempts: 1 });
  });

  it('is read alike by the decoder in JavaScript, whose memory a header cannot inflate', async () => {
    const plain = packValue(
      Array.from({ length: 50_000 }, (_, n) => `row ${n}`),
      'args',
    );
    const { args, zstd } = await compressIfSmaller(plain);
    expect((await (await inJavaScript()).decompress(args)).equals(plain)).toBe(true);
    // Each has one empty block, after a header that states a window or a size of 1 GiB.
    for (const header of ['00a0', 'a000000040']) {
      const frame = Buffer.from(`28b52ffd${header}010000`, 'hex');
      await expect(expandArgs({ args: frame, zstd })).rejects.toThrow(
        /window is too large|expands beyond/,
      );
    }
  });

  it('has room for any error', () => {
    const long = fc.string({ unit: 'binary', minLength: 1 }).map((text) => text.repeat(3000));
    fc.assert(
      fc.property(long, fc.nat(15), fc.nat(15), (text, causes, members) => {
        const one = (cause, errors) => ({
          name: text,
          message: text,
          code: text,
          stack: text,
          cause,
          errors,
        });
        const chain = (length) => (length > 0 ? one(chain(length - 1)) : undefined);
        const error = toStoredError(
          one(
            chain(causes),
            Array.from({ length: members }, () => one()),
          ),
        );
        const time = 8.64e15;
        const changes = {
          attempts: time,
          crashes: 99,
          dueAt: time,
          failedAt: time,
          unknownSince: time,
          exhausted: true,
          probed: true,
          tracked: true,
          stamp: time,
          invocations: time,
          redelivered: true,
        };
        const grown = encodeEnvelope(amend(envelope, { error, ...changes }));
        expect(grown.length - encodeEnvelope(envelope).length).toBeLessThan(ERROR_ROOM);
      }),
      { ...SEEDED, numRuns: 100 },
    );
  });
});
