import { randomBytes } from 'node:crypto';
import { createTestFactory } from 'taskq/testing';
import { afterAll, beforeEach, expect, it, vi } from 'vitest';
import { createApp } from './app.ts';

const mailer = { send: vi.fn() };
const factory = createTestFactory({ like: 'sqs' });
const app = createApp(factory, mailer);

beforeEach(async () => {
  mailer.send.mockReset();
  await factory.reset();
});
afterAll(() => factory.close());

it('welcomes a user once', async () => {
  await app.signUp('a@example.com');
  await app.signUp('a@example.com');
  const subjects = factory.added(app.queue, app.sendMail).map(({ args }) => args.subject);
  expect(subjects.filter((subject) => subject === 'Welcome')).toHaveLength(1);
});

it('follows up after three days', async () => {
  await app.signUp('a@example.com');
  await factory.advance('71h');
  expect(mailer.send).toHaveBeenCalledTimes(1);
  await factory.advance('1h');
  expect(mailer.send).toHaveBeenLastCalledWith('a@example.com', 'How is it going?');
});

it('tries again when the mailer is down, and gives up in the end', async () => {
  mailer.send.mockRejectedValue(new Error('The mailer is down'));
  const mail = { to: 'a@example.com', subject: 'Hello' };
  expect(await factory.runTask(app.sendMail, mail)).toMatchObject({ state: 'retry' });
  await app.queue.add(app.sendMail, mail);
  await expect(factory.drain()).rejects.toThrow('The mailer is down');
});

it('refuses an attachment that SQS would refuse', async () => {
  const mail = { to: 'a@example.com', subject: 'Photos', attachment: randomBytes(1_000_000) };
  await expect(app.queue.add(app.sendMail, mail)).rejects.toMatchObject({ code: 'TOO_LARGE' });
});
