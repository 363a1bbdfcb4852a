import { expect, it, vi } from 'vitest';
import { BackendError } from './errors.ts';
import { defaultLogger, guarded } from './logging.ts';

function printed(err) {
  const print = vi.spyOn(console, 'error').mockImplementation(() => undefined);
  guarded(defaultLogger).error({ err }, `It failed: ${err.message}`);
  const [[text]] = print.mock.calls;
  print.mockRestore();
  return text;
}

it("prints the frames and causes of a handler's error, within a bound", () => {
  const runQuery = () => new Error('x'.repeat(5e6), { cause: new RangeError('disk quota') });
  const text = printed(runQuery());
  expect(text).toMatch(/^taskq: It failed: x+…\n {4}at runQuery /);
  expect(text).toContain('\n  caused by RangeError: disk quota\n');
  expect(text.length).toBeLessThan(6000);
});

it("prints one line for an outage, and keeps users' text from forging another", () => {
  expect(printed(new BackendError('Redis is down'))).toBe('taskq: It failed: Redis is down');
  expect(printed(new Error('a\n    at forged\n\u001b[2J'))).not.toMatch(/^ +at forged|\p{Cc}\[/mu);
});

it('gives a logger the error itself, unless it is huge', () => {
  const got = [];
  const logger = guarded({ warn: ({ err }) => got.push(err) });
  const small = new Error('small');
  for (const err of [small, new Error('outer', { cause: new Error('x'.repeat(5e6)) })])
    logger.warn({ err }, '');
  expect(got[0]).toBe(small);
  expect(got[1].message).toBe('outer');
  expect(got[1].cause.message.length + got[1].cause.stack.length).toBeLessThan(4000);
});
