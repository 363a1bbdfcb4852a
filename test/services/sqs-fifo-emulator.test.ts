import { randomUUID } from 'node:crypto';
import { SQS } from '@aws-sdk/client-sqs';
import { beforeEach, describe, expect, it, vi } from 'vitest';
import { SqsEmulator } from '../rig/sqs-emulator.ts';
import { FifoQueue } from '../rig/sqs-fifo-queue.ts';

const EXPIRED = expect.stringContaining('receipt handle has expired');
let sqs, client, QueueUrl;
beforeEach(async () => {
  sqs = await SqsEmulator.start();
  client = new SQS({ region: 'us-east-1', endpoint: sqs.endpoint, maxAttempts: 1 });
  QueueUrl = await create('main.fifo', { FifoQueue: 'true' });
  return async () => {
    await sqs.stop();
    client.destroy();
    expect(sqs.violations).toEqual([]);
  };
});

const create = async (QueueName, Attributes) =>
  (await client.createQueue({ QueueName, Attributes })).QueueUrl;
const batch = (entries) => ({
  QueueUrl,
  Entries: entries.map((entry, index) => ({ Id: String(index), ...entry })),
});
/** The body 'a1' is in the group 'a'. */
const message = (body, more) => ({
  MessageBody: body,
  MessageGroupId: body[0],
  MessageDeduplicationId: randomUUID(),
  ...more,
});
const sendOne = (body, more) => client.sendMessage({ QueueUrl, ...message(body, more) });
const send = (...texts) => client.sendMessageBatch(batch(texts.map((body) => message(body))));
const receive = async (more) =>
  (await client.receiveMessage({ QueueUrl, MaxNumberOfMessages: 10, ...more })).Messages ?? [];
const remove = (messages) =>
  client.deleteMessageBatch(batch(messages.map(({ ReceiptHandle }) => ({ ReceiptHandle }))));
const hide = (messages, VisibilityTimeout) =>
  client.changeMessageVisibilityBatch(
    batch(messages.map(({ ReceiptHandle }) => ({ ReceiptHandle, VisibilityTimeout }))),
  );
const bodies = (messages) => messages.map(({ Body }) => Body);

async function counts() {
  const { Attributes } = await client.getQueueAttributes({ QueueUrl, AttributeNames: ['All'] });
  return ['', 'NotVisible', 'Delayed'].map((kind) =>
    Number(Attributes[`ApproximateNumberOfMessages${kind}`]),
  );
}

async function openPoll() {
  sqs.requests.length = 0;
  const poll = receive({ WaitTimeSeconds: 20 });
  await vi.waitFor(() => expect(sqs.requests).toHaveLength(1), { interval: 2, timeout: 5000 });
  return { poll };
}

async function expectViolation(call, text, name = 'InvalidParameterValue') {
  await expect(call).rejects.toMatchObject({ name });
  expect(sqs.violations.splice(0)).toEqual([expect.stringContaining(text)]);
}

describe('a receive', () => {
  it('takes all it can of one group, and then fills up from others', async () => {
    await send('a1', 'b1', 'a2', 'c1', 'b2', 'a3');
    expect(bodies(await receive({ MaxNumberOfMessages: 4 }))).toEqual(['a1', 'a2', 'a3', 'b1']);
    expect(bodies(await receive())).toEqual(['c1']);
  });

  it('skips a group while any of its messages is in flight', async () => {
    await send('a1', 'a2', 'a3', 'a4');
    const [first, second, third] = await receive({ MaxNumberOfMessages: 3 });
    await client.deleteMessage({ QueueUrl, ReceiptHandle: first.ReceiptHandle });
    await hide([second], 600);
    await hide([third], 0);
    expect(await receive()).toEqual([]);
    const { ReceiptHandle } = second;
    await client.changeMessageVisibility({ QueueUrl, ReceiptHandle, VisibilityTimeout: 0 });
    expect(bodies(await receive())).toEqual(['a2', 'a3', 'a4']);
  });

  it('returns the attributes it was asked for', async () => {
    const kind = { DataType: 'String', StringValue: 'x' };
    await sendOne('a é 🙂', { MessageAttributes: { kind, other: kind } });
    const peek = async (more) => (await receive({ VisibilityTimeout: 0, ...more }))[0];
    expect(Object.keys(await peek()).sort()).toEqual([
      'Body',
      'MD5OfBody',
      'MessageId',
      'ReceiptHandle',
    ]);
    const some = await peek({
      MessageSystemAttributeNames: ['MessageGroupId'],
      MessageAttributeNames: ['kind'],
    });
    expect([some.Attributes, some.MessageAttributes]).toEqual([{ MessageGroupId: 'a' }, { kind }]);
    expect(
      await peek({ MessageSystemAttributeNames: ['All'], MessageAttributeNames: ['All'] }),
    ).toMatchObject({
      Body: 'a é 🙂',
      Attributes: { ApproximateReceiveCount: '3', MessageGroupId: 'a' },
      MessageAttributes: { kind, other: kind },
    });
  });
});

describe('a long poll', { timeout: 10_000 }, () => {
  it.each([
    ['a send', () => send('b1', 'b2'), ['b1', 'b2']],
    ['a delete', remove, ['a2']],
    ['a release', (held) => hide(held, 0), ['a1', 'a2']],
    ['the end of visibility', (held) => hide(held, 1), ['a1', 'a2']],
  ])('wakes on %s', async (_, act, expected) => {
    await send('a1', 'a2');
    const held = await receive({ MaxNumberOfMessages: 1 });
    const { poll } = await openPoll();
    await act(held);
    expect(bodies(await poll)).toEqual(expected);
  });

  it('ends when the emulator stops', async () => {
    const { poll } = await openPoll();
    expect(await Promise.all([poll, sqs.stop()])).toEqual([[], undefined]);
  });
});

describe('a send', () => {
  it('is dropped if its id came in the last 5 minutes, even after a delete', async () => {
    let now = Date.now();
    sqs.now = () => now;
    const same = { MessageDeduplicationId: 'same' };
    const { MessageId } = await sendOne('a1', same);
    await remove(await receive());
    now += 299_999;
    expect(await sendOne('b1', same)).toMatchObject({ MessageId });
    now += 1;
    await sendOne('c1', same);
    expect(bodies(await receive())).toEqual(['c1']);
  });

  it.each(
    [
      [{ MessageGroupId: undefined }, 'no MessageGroupId', 'MissingParameter'],
      [{ MessageGroupId: 'a b' }, 'a bad MessageGroupId'],
      [{ MessageGroupId: 'a'.repeat(129) }, 'a bad MessageGroupId'],
      [{ MessageDeduplicationId: undefined }, 'no MessageDeduplicationId'],
      [{ MessageDeduplicationId: 'é' }, 'a bad MessageDeduplicationId'],
      [{ DelaySeconds: 1 }, 'a delay'],
    ].map(([more, text, name]) => ({ more, text, name })),
  )('is refused with its whole batch for $text', async ({ more, text, name }) => {
    await expectViolation(sendOne('a1', more), text, name);
    await expectViolation(
      client.sendMessageBatch(batch([message('a1'), message('a2', more)])),
      text,
      name,
    );
    expect(await counts()).toEqual([0, 0, 0]);
  });

  it('has its ids checked on a standard queue too', async () => {
    QueueUrl = await create('plain');
    await expectViolation(sendOne('a1'), 'on a standard queue');
    await expectViolation(
      sendOne(' 1', { MessageDeduplicationId: undefined }),
      'a bad MessageGroupId',
    );
    await sendOne('a1', { MessageDeduplicationId: undefined, MessageGroupId: '~'.repeat(128) });
    expect(bodies(await receive())).toEqual(['a1']);
  });

  it('follows the settings of its queue', async () => {
    const Attributes = {
      ContentBasedDeduplication: 'true',
      MaximumMessageSize: '1024',
      DelaySeconds: '900',
    };
    await client.setQueueAttributes({ QueueUrl, Attributes });
    const entries = ['a1', 'a1', 'a'.repeat(1025), 'a\uFFFE'].map((body) =>
      message(body, { MessageDeduplicationId: undefined }),
    );
    expect((await client.sendMessageBatch(batch(entries))).Failed).toMatchObject([
      { Id: '2', Code: 'InvalidParameterValue' },
      { Id: '3', Code: 'InvalidMessageContents' },
    ]);
    expect(await counts()).toEqual([0, 0, 1]);
  });
});

describe('a receipt', () => {
  it('fails alone once it has expired or been superseded', async () => {
    await send('a1');
    const [old] = await receive({ VisibilityTimeout: 0 });
    await expect(
      client.deleteMessage({ QueueUrl, ReceiptHandle: old.ReceiptHandle }),
    ).rejects.toMatchObject({ name: 'InvalidParameterValue', message: EXPIRED });
    const [fresh] = await receive();
    for (const act of [(messages) => hide(messages, 60), remove])
      expect(await act([old, fresh, { ReceiptHandle: 'junk' }])).toMatchObject({
        Successful: [{ Id: '1' }],
        Failed: [
          { Id: '0', Code: 'InvalidParameterValue', SenderFault: true, Message: EXPIRED },
          { Id: '2', Code: 'ReceiptHandleIsInvalid' },
        ],
      });
    expect((await remove([fresh])).Failed).toBeUndefined();
    expect((await hide([fresh], 60)).Failed[0].Message).toContain('does not exist');
  });

  it('holds for 12 hours at most', async () => {
    await send('a1');
    const held = await receive();
    sqs.now = () => Date.now() + 43_000_000;
    expect((await hide(held, 100)).Failed).toBeUndefined();
    await expectViolation(hide(held, 300), 'beyond the limit');
  });
});

describe('a queue', () => {
  it('needs its name and FifoQueue to agree', async () => {
    await expectViolation(create('other.fifo'), 'without FifoQueue');
    await expectViolation(create('other', { FifoQueue: 'true' }), 'without .fifo');
  });

  it('is counted, purged and deleted', async () => {
    await send('a1', 'a2', 'b1');
    await receive({ MaxNumberOfMessages: 1 });
    await create('main.fifo', { FifoQueue: 'true' });
    expect(await counts()).toEqual([2, 1, 0]);
    await client.purgeQueue({ QueueUrl });
    expect(await counts()).toEqual([0, 0, 0]);
    await send('a3');
    expect(bodies(await receive())).toEqual(['a3']);
    await client.deleteQueue({ QueueUrl });
    await expect(send('a4')).rejects.toMatchObject({ name: 'QueueDoesNotExist' });
    await create('main.fifo', { FifoQueue: 'true' });
    expect(await counts()).toEqual([0, 0, 0]);
  });

  it('has its requests recorded, and fails on command', async () => {
    sqs.failNext('SendMessageBatch', { status: 403, code: 'RequestThrottled' });
    await expect(send('a1')).rejects.toMatchObject({ name: 'RequestThrottled' });
    sqs.failNext('SendMessageBatch', 'reset');
    await expect(send('a2')).rejects.toMatchObject({ code: 'ECONNRESET' });
    sqs.failNext(
      'SendMessageBatch',
      { entries: [0], code: 'InternalError', senderFault: false },
      2,
    );
    const Failed = [{ Id: '0', Code: 'InternalError', SenderFault: false }];
    expect(await send('a3')).toMatchObject({ Failed });
    expect(await send('a4', 'b1')).toMatchObject({ Failed, Successful: [{ Id: '1' }] });
    expect(sqs.requests.at(-1).Entries).toMatchObject([
      { MessageGroupId: 'a' },
      { MessageGroupId: 'b' },
    ]);
    expect(bodies(await receive())).toEqual(['b1']);
  });

  // Without the SDK, whose 6,000 calls would take most of the time.
  it('keeps 20,000 messages of 1,000 groups in order', async () => {
    const queue = new FifoQueue(Date.now);
    const turns = Array.from({ length: 20 }, (_, turn) => String(turn));
    const seen = new Map(Array.from({ length: 1000 }, (_, group) => [`g${group}`, []]));
    for (const body of turns)
      for (const groupId of seen.keys())
        queue.send({ body, groupId, deduplicationId: randomUUID(), attributes: {} });
    for (let taken; (taken = await queue.receive(7, 30, 0)).length > 0;)
      for (const { groupId, body, receipt } of taken) {
        seen.get(groupId).push(body);
        queue.delete(receipt);
      }
    for (const order of seen.values()) expect(order).toEqual(turns);
  });
});
