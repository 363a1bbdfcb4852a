import { isUtf8 } from 'node:buffer';
import type { BatchResultErrorEntry } from '@aws-sdk/client-sqs';
import {
  BackendError,
  type Adapter,
  type AdapterContext,
  type Backend,
  type Call,
  type LeaseOutcome,
  type NewMessage,
  type ReserveRequest,
} from '@taskq/core';
import {
  bytesInText,
  clamp,
  DEAD_SUFFIX,
  FIFO_SUFFIX,
  monotonicOf,
  SECOND,
  SQS_LIMITS,
  toText,
} from '@taskq/core/internal';
import { loadSdk, SqsApi } from './api.ts';
import { toDelivery, type SqsDelivery } from './delivery.ts';
import { sqsDiagnosis } from './diagnosis.ts';
import { entryError, isLeaseLost, SqsError } from './errors.ts';
import { groupIdOf } from './group-id.ts';
import { resolveSqsOptions, type SqsBackendOptions } from './options.ts';
import { NAME_AT_SQS, SqsQueues, type NamesQueues, type SqsQueue } from './queues.ts';

const LONGEST_WAIT = 20;
/** A default client has 50 sockets, and a send waits for one. */
const MANY_POLLS = 40;

const seconds = (ms: number): number => Math.ceil(ms / SECOND);

/** Keeps messages in Amazon SQS. It takes options, or a URL like `sqs://us-east-1`. */
export function sqsBackend(options?: SqsBackendOptions | string): Adapter<Backend> {
  const checked = resolveSqsOptions(options);
  return { load: loadSdk, open: (context) => open(checked, context) };
}

function open(
  options: SqsBackendOptions,
  context: AdapterContext,
): Backend<SqsDelivery> & NamesQueues {
  const { logger } = context;
  const monotonic = monotonicOf(context.clock);
  const api = new SqsApi(options);
  const queues = new SqsQueues(api, options, context);
  let polls = 0;
  let warned = false;

  async function send(
    name: string,
    queue: SqsQueue,
    messages: readonly NewMessage[],
    call: Call,
  ): Promise<('stored' | Error)[]> {
    const maxBytes = bytesInText(queue.maxSize);
    const refusals = messages.map(({ body, headroom = 0 }) =>
      // Another system's text goes back as it came, and may take up the whole limit.
      (
        headroom > 0 || !isUtf8(body)
          ? body.length + headroom > maxBytes
          : body.length > queue.maxSize
      )
        ? queues.tooLarge(name, body.length, maxBytes - headroom)
        : undefined,
    );
    const Entries = messages
      .map((message, index) => ({
        Id: String(index),
        MessageBody: toText(message.body, maxBytes),
        MessageGroupId: groupIdOf(message),
        MessageDeduplicationId: message.deduplicationId,
        // On a standard queue never absent, or its own delay would apply. The core bridges what is cut.
        DelaySeconds: name.endsWith(FIFO_SUFFIX)
          ? undefined
          : Math.min(seconds(message.delay), Math.floor(queue.retention / 2)),
      }))
      .filter((_, index) => !refusals[index]);
    const reply =
      Entries.length > 0
        ? await api.call('SendMessageBatch', { QueueUrl: queue.url, Entries }, call)
        : {};
    return messages.map((_, index) => refusals[index] ?? failureOf(reply, index) ?? 'stored');
  }

  async function receive(
    { url, maxSize, fullDelay }: SqsQueue,
    { max, lease, wait }: ReserveRequest,
    call: Call,
  ): Promise<SqsDelivery[]> {
    if (++polls > MANY_POLLS && options.client && !warned) {
      warned = true;
      logger.warn(
        {},
        `Over ${MANY_POLLS} long polls share your SQSClient. Raise its maxSockets above the default of 50, or sends will wait`,
      );
    }
    const isFifo = url.endsWith(FIFO_SUFFIX);
    // SQS counts from the request, and not from its answer.
    const holdEndsAt = monotonic() + SQS_LIMITS.maxHold;
    try {
      // The interrupt is ignored: SQS goes on with a poll that is aborted, and hides what it finds.
      const { Messages = [] } = await api.call(
        'ReceiveMessage',
        {
          QueueUrl: url,
          MaxNumberOfMessages: max,
          VisibilityTimeout: seconds(lease),
          WaitTimeSeconds: Math.min(seconds(wait), LONGEST_WAIT),
          MessageSystemAttributeNames: isFifo
            ? ['ApproximateReceiveCount', 'MessageGroupId']
            : ['ApproximateReceiveCount'],
          MessageAttributeNames: ['All'],
        },
        call,
      );
      return Messages.map((message) => ({
        ...toDelivery(message, isFifo),
        holdEndsAt,
        maxBytes: bytesInText(maxSize),
        fullDelay,
      }));
    } finally {
      polls--;
    }
  }

  function hide(
    name: string,
    changes: readonly { delivery: SqsDelivery; delay: number }[],
    call: Call,
  ): Promise<(LeaseOutcome | Error)[]> {
    const Entries = changes.map(({ delivery, delay }, index) => ({
      Id: String(index),
      ReceiptHandle: delivery.receipt,
      // Asking for more than is left of the 12 hours is an error.
      VisibilityTimeout: seconds(clamp((delivery.holdEndsAt ?? Infinity) - monotonic(), 0, delay)),
    }));
    return queues.use(name, call, async ({ url }) =>
      leaseOutcomes(
        Entries,
        await api.call('ChangeMessageVisibilityBatch', { QueueUrl: url, Entries }, call),
      ),
    );
  }

  return {
    name: 'SQS',
    limits: SQS_LIMITS,
    approximate: true,
    fairQueues: true,
    fifoQueues: true,
    diagnosis: sqsDiagnosis(api, queues),
    [NAME_AT_SQS]: (name) => queues.nameAtSqs(name),

    add: (name, messages, call) =>
      queues.use(name, call, (queue) => send(name, queue, messages, call)),

    async reserve(name, request, call) {
      const work = (queue: SqsQueue): Promise<SqsDelivery[]> => receive(queue, request, call);
      // Receiving dead letters is a way of looking, which creates nothing.
      return name.endsWith(DEAD_SUFFIX)
        ? ((await queues.look(name, call, work)) ?? [])
        : queues.use(name, call, work);
    },

    extend: (name, deliveries, lease, call) =>
      hide(
        name,
        deliveries.map((delivery) => ({ delivery, delay: lease })),
        call,
      ),

    release: hide,

    delete(name, deliveries, call) {
      const Entries = deliveries.map(({ receipt }, index) => ({
        Id: String(index),
        ReceiptHandle: receipt,
      }));
      return queues.use(name, call, async ({ url }) =>
        leaseOutcomes(
          Entries,
          await api.call('DeleteMessageBatch', { QueueUrl: url, Entries }, call),
        ),
      );
    },

    async counts(name, call) {
      const reply = await queues.look(name, call, ({ url }) =>
        api.call('GetQueueAttributes', { QueueUrl: url, AttributeNames: ['All'] }, call),
      );
      return {
        ready: Number(reply?.Attributes?.ApproximateNumberOfMessages ?? 0),
        delayed: Number(reply?.Attributes?.ApproximateNumberOfMessagesDelayed ?? 0),
        running: Number(reply?.Attributes?.ApproximateNumberOfMessagesNotVisible ?? 0),
        dead: null,
      };
    },

    async purge(name, call) {
      await queues.look(name, call, ({ url }) => api.call('PurgeQueue', { QueueUrl: url }, call));
    },

    listQueues: (call) => queues.list(call),
    findQueue: (name, create, call) => queues.exists(name, create, call),
    close: async () => api.close(),
  };
}

interface BatchReply {
  Successful?: { Id: string | undefined }[] | undefined;
  Failed?: BatchResultErrorEntry[] | undefined;
}

function failureOf({ Successful, Failed }: BatchReply, index: number): BackendError | undefined {
  const isOwn = ({ Id }: { Id: string | undefined }): boolean => Id === String(index);
  if (Successful?.some(isOwn)) return undefined;
  const failure = Failed?.find(isOwn);
  return failure
    ? entryError(failure)
    : new BackendError('SQS left an entry of a batch unanswered');
}

function leaseOutcomes(entries: readonly unknown[], reply: BatchReply): (LeaseOutcome | Error)[] {
  return entries.map((_, index) => {
    const failure = failureOf(reply, index);
    return failure instanceof SqsError && isLeaseLost(failure) ? 'lost' : (failure ?? 'ok');
  });
}
