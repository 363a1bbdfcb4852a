import type { Entry, SqsRequest } from './sqs-emulator.ts';
import { type Delivery, digest, FifoQueue, Refusal } from './sqs-fifo-queue.ts';

const MAX_BYTES = 1_048_576;
const ID = /^[!-~]{1,128}$/;
const BAD_CHARACTER = /[^\t\n\r\u0020-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/u;

type Action = (queue: FifoQueue, entry: Partial<Entry>) => object;

/** Those that also have a batch form. */
const ACTIONS: Record<string, Action> = {
  SendMessage: send,
  DeleteMessage: (queue, { ReceiptHandle = '' }) => {
    queue.delete(ReceiptHandle);
    return {};
  },
  ChangeMessageVisibility: (queue, { ReceiptHandle = '', VisibilityTimeout = 0 }) => {
    queue.changeVisibility(ReceiptHandle, VisibilityTimeout);
    return {};
  },
};

/**
 * Serves the messages of FIFO queues, and leaves the queues themselves to fauxqs. It has no
 * redrive, retention or ReceiveRequestAttemptId.
 */
export class FifoFront {
  readonly #queues = new Map<string, FifoQueue>();
  readonly #now: () => number;

  constructor(now: () => number) {
    this.#now = now;
  }

  /** Finds what AWS would refuse a whole request for. The ids are checked on standard queues too. */
  check(request: SqsRequest): Refusal | undefined {
    const name = nameOf(request);
    const isFifo = name.endsWith('.fifo');
    if (request.action === 'CreateQueue' && isFifo !== (request.Attributes?.FifoQueue === 'true'))
      return new Refusal(isFifo ? 'a .fifo name without FifoQueue' : 'FifoQueue without .fifo');
    if (request.action.startsWith('SendMessage')) {
      const byContent = this.#queues.get(name)?.settings.ContentBasedDeduplication === 'true';
      for (const entry of request.Entries ?? [request]) {
        const refusal =
          checkIds(entry) ?? (isFifo ? checkFifoSend(entry, byContent) : checkStandardSend(entry));
        if (refusal) return refusal;
      }
    }
    if (!isFifo) return undefined;
    return request.action.endsWith('Batch') ? checkBatch(request) : checkRanges(request);
  }

  /** Gives nothing for a request that is fauxqs's to answer, as for a missing queue. */
  async serve(request: SqsRequest): Promise<object | Refusal | undefined> {
    const queue = this.#queues.get(nameOf(request));
    if (!queue) return undefined;
    try {
      if (request.action === 'ReceiveMessage') return await receive(queue, request);
      const action = ACTIONS[request.action.replace(/Batch$/, '')];
      if (!action) return undefined;
      if (!request.Entries) return attempt(action, queue, request);
      const Successful: object[] = [];
      const Failed: object[] = [];
      for (const entry of request.Entries) {
        const result = attempt(action, queue, entry);
        if (result instanceof Refusal)
          Failed.push({
            Id: entry.Id,
            Code: result.code,
            Message: result.message,
            SenderFault: true,
          });
        else Successful.push({ Id: entry.Id, ...result });
      }
      return { Successful, Failed };
    } finally {
      queue.wake();
    }
  }

  /** Follows a request that succeeded, and corrects the counts in its reply. */
  follow(request: SqsRequest, { Attributes = {} }: { Attributes?: Record<string, string> }): void {
    const name = nameOf(request);
    if (request.action === 'CreateQueue' && name.endsWith('.fifo') && !this.#queues.has(name))
      this.#queues.set(name, new FifoQueue(this.#now));
    const queue = this.#queues.get(name);
    if (!queue) return;
    switch (request.action) {
      case 'CreateQueue':
      case 'SetQueueAttributes':
        Object.assign(queue.settings, request.Attributes);
        break;
      case 'GetQueueAttributes':
        for (const [key, count] of Object.entries(queue.counts))
          if (key in Attributes) Attributes[key] = String(count);
        break;
      case 'PurgeQueue':
        queue.purge();
        break;
      case 'DeleteQueue':
        queue.close();
        this.#queues.delete(name);
    }
  }

  close(): void {
    for (const queue of this.#queues.values()) queue.close();
    this.#queues.clear();
  }
}

function nameOf({ QueueName, QueueUrl = '' }: SqsRequest): string {
  return QueueName ?? QueueUrl.slice(QueueUrl.lastIndexOf('/') + 1);
}

function checkIds(entry: Partial<Entry>): Refusal | undefined {
  for (const key of ['MessageGroupId', 'MessageDeduplicationId'] as const)
    if (entry[key] !== undefined && !ID.test(entry[key])) return new Refusal(`a bad ${key}`);
  return undefined;
}

function checkStandardSend(entry: Partial<Entry>): Refusal | undefined {
  if (entry.MessageDeduplicationId === undefined) return undefined;
  return new Refusal('a MessageDeduplicationId on a standard queue');
}

function checkFifoSend(entry: Partial<Entry>, byContent: boolean): Refusal | undefined {
  if (!entry.MessageGroupId) return new Refusal('no MessageGroupId', 'MissingParameter');
  if (!entry.MessageDeduplicationId && !byContent) return new Refusal('no MessageDeduplicationId');
  return entry.DelaySeconds ? new Refusal('a delay on a FIFO queue') : undefined;
}

function checkBatch({ Entries = [] }: SqsRequest): Refusal | undefined {
  if (Entries.length === 0) return new Refusal('an empty batch', 'EmptyBatchRequest');
  if (Entries.length > 10) return new Refusal('over 10 entries', 'TooManyEntriesInBatchRequest');
  if (Entries.some(({ Id }) => !/^[\w-]{1,80}$/.test(Id)))
    return new Refusal('a bad entry id', 'InvalidBatchEntryId');
  if (new Set(Entries.map(({ Id }) => Id)).size < Entries.length)
    return new Refusal('a repeated entry id', 'BatchEntryIdsNotDistinct');
  if (Entries.reduce((sum, entry) => sum + sizeOf(entry), 0) > MAX_BYTES)
    return new Refusal('a batch over 1 MiB', 'BatchRequestTooLong');
  return Entries.map(checkRanges).find(Boolean);
}

function checkRanges(request: Partial<SqsRequest>): Refusal | undefined {
  for (const [key, min, max] of [
    ['MaxNumberOfMessages', 1, 10],
    ['WaitTimeSeconds', 0, 20],
    ['VisibilityTimeout', 0, 43_200],
  ] as const) {
    const value = request[key] ?? min;
    if (!Number.isInteger(value) || value < min || value > max)
      return new Refusal(`a ${key} of ${value}`);
  }
  return undefined;
}

function sizeOf({ MessageBody = '', MessageAttributes = {} }: Partial<Entry>): number {
  return Object.entries(MessageAttributes).reduce(
    (sum, [name, { DataType, StringValue = '', BinaryValue = '' }]) =>
      sum +
      Buffer.byteLength(name + DataType + StringValue) +
      Buffer.byteLength(BinaryValue, 'base64'),
    Buffer.byteLength(MessageBody),
  );
}

function attempt(action: Action, queue: FifoQueue, entry: Partial<Entry>): object | Refusal {
  try {
    return action(queue, entry);
  } catch (error) {
    if (error instanceof Refusal) return error;
    throw error;
  }
}

function send(queue: FifoQueue, entry: Partial<Entry>): object {
  const {
    MessageBody: body,
    MessageAttributes: attributes = {},
    MessageGroupId: groupId = '',
  } = entry;
  if (!body)
    throw new Refusal('The request must contain the parameter MessageBody.', 'MissingParameter');
  if (BAD_CHARACTER.test(body))
    throw new Refusal('Invalid characters found.', 'InvalidMessageContents');
  const limit = Number(queue.settings.MaximumMessageSize ?? MAX_BYTES);
  if (sizeOf(entry) > limit) throw new Refusal(`Message must be shorter than ${limit} bytes.`);
  const deduplicationId = entry.MessageDeduplicationId ?? digest('sha256', body);
  const { id, sequence } = queue.send({ body, attributes, groupId, deduplicationId });
  return { MessageId: id, SequenceNumber: String(sequence), MD5OfMessageBody: digest('md5', body) };
}

async function receive(queue: FifoQueue, request: SqsRequest): Promise<object> {
  const deliveries = await queue.receive(
    request.MaxNumberOfMessages ?? 1,
    request.VisibilityTimeout ?? Number(queue.settings.VisibilityTimeout ?? 30),
    request.WaitTimeSeconds ?? Number(queue.settings.ReceiveMessageWaitTimeSeconds ?? 0),
  );
  const { AttributeNames = [], MessageSystemAttributeNames = [] } = request;
  const systemNames = [...AttributeNames, ...MessageSystemAttributeNames];
  return {
    Messages: deliveries.map((delivery) => ({
      MessageId: delivery.id,
      ReceiptHandle: delivery.receipt,
      Body: delivery.body,
      MD5OfBody: digest('md5', delivery.body),
      Attributes: pick(systemAttributes(delivery), systemNames),
      MessageAttributes: pick(delivery.attributes, request.MessageAttributeNames ?? []),
    })),
  };
}

function systemAttributes(delivery: Delivery): Record<string, string> {
  return {
    ApproximateReceiveCount: String(delivery.receives),
    ApproximateFirstReceiveTimestamp: String(delivery.firstReceivedAt),
    SentTimestamp: String(delivery.sentAt),
    SequenceNumber: String(delivery.sequence),
    MessageGroupId: delivery.groupId,
    MessageDeduplicationId: delivery.deduplicationId,
  };
}

function pick(attributes: object, names: string[]): object | undefined {
  const picked = Object.entries(attributes).filter(([key]) =>
    names.some(
      (name) =>
        ['All', '.*', key].includes(name) ||
        (name.endsWith('.*') && key.startsWith(name.slice(0, -1))),
    ),
  );
  return picked.length > 0 ? Object.fromEntries(picked) : undefined;
}
