import { Factory, defineTask, RetryAfterError } from 'taskq';
import { memoryBackend } from 'taskq/memqueue';
import { describe, expect, it } from 'vitest';
import { duration } from './duration.ts';
import { parseUrl } from './url.ts';

const factory = (options) => new Factory({ backend: memoryBackend(), ...options });

describe('duration', () => {
  it.each([
    ['250ms', 250],
    ['1.1s', 1100],
    ['1h30m', 5_400_000],
    [' 7 days ', 604_800_000],
    ['1 hour 5 mins', 3_900_000],
    [0.2, 1],
  ])('reads %j', (input, ms) => expect(duration(input, 'it')).toBe(ms));

  it.each(['', '5', '1M', '-1s', '1s 2', 's', '1e3s', NaN, -1, Infinity, null, 1e20])(
    'refuses %j',
    (input) => expect(() => duration(input, 'The wait')).toThrow('The wait must be a duration'),
  );
});

describe('URL', () => {
  it('takes several hosts, and a password with stray signs', () => {
    expect(parseUrl('Redis+x://us%40er:p/a#s?@s@h1:1,[::1]/a%20b?k=v%26', 'it')).toEqual({
      scheme: 'redis+x',
      username: 'us@er',
      password: 'p/a#s?@s',
      hosts: [{ host: 'h1', port: 1 }, { host: '::1' }],
      path: '/a b',
      query: { k: 'v&' },
    });
  });

  it.each(['hunter2', 'redis://:hunter2', 'redis://:hunter2%@h', 'redis://:hunter2@h:99999'])(
    'refuses %s without showing it',
    (url) => expect(() => parseUrl(url, 'The URL')).toThrow(/^The URL (?!.*hunter2)/),
  );
});

describe('options', () => {
  const queue = (options) => () => factory().registerQueue({ name: 'q', ...options });
  const task = (options) => () => defineTask({ name: 't', ...options });

  it.each([
    [queue({ maxWorker: 3 }), 'Queue "q": unknown option "maxWorker". Did you mean "maxWorkers"?'],
    [queue({ concurrency: 3 }), 'Use "maxWorkers" for this process'],
    [
      queue({ maxWorkers: '3' }),
      'option "maxWorkers" must be a whole number of at least 1, not "3"',
    ],
    [queue({ minWorkers: 3, maxWorkers: 2 }), '"minWorkers" must not be above "maxWorkers"'],
    [queue({ tasks: [{ name: 't' }] }), 'option "tasks"[0] must be a task from defineTask'],
    [queue({ tasks: [task()(), task()()] }), 'two of the "tasks" are named "t"'],
    [queue({ name: 'a:b' }), 'must be 1 to 75 letters, digits'],
    [queue({ name: 'x'.repeat(76) }), 'must be 1 to 75 letters, digits'],
    [queue({ name: 'a-dead' }), 'must not end in "-dead"'],
    [queue({ name: 'a.fifo' }), 'names a FIFO queue'],
    [task({ name: undefined }), 'option "name" is required'],
    [task({ retryLimit: 0 }), 'Task "t": option "retryLimit" must be a whole number'],
    [task({ minBackoff: '1h', maxBackoff: '1m' }), '"minBackoff" must not be above'],
    [task({ schema: {} }), 'must be a Standard Schema'],
    [() => new RetryAfterError(-1), 'RetryAfterError: the delay must be a duration'],
    [() => factory({ prefix: '{x}' }), 'option "prefix" must be'],
    [() => factory({ backend: 'redis://:hunter2@h' }), /must be a backend.*, not a string$/],
    [() => factory().use(async (_, next) => next()), 'an object with "add" or "handle"'],
    [() => factory().use({ hadnle() {} }), 'Did you mean "handle"?'],
  ])('are refused when given (%#)', (act, message) => {
    expect(act).toThrow(message);
    expect(act).toThrow(expect.objectContaining({ code: 'INVALID_OPTION' }));
  });

  it('point a user of `name` to `once`', async () => {
    await expect(queue()().add('t', 1, { name: 'x' })).rejects.toThrow('use "once"');
  });

  it('refuse to consume a task that has no handler', async () => {
    const { consumer } = queue({ tasks: [task()()] })();
    await expect(consumer.start()).rejects.toThrow('task "t" has no handler');
  });
});
