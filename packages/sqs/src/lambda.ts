import type { Delivery, Queue } from '@taskq/core';
import {
  checkOptions,
  deliveredProcessor,
  FIFO_SUFFIX,
  getOrCreate,
  invalidOption,
  MINUTE,
  mustBe,
  oneOf,
  quote,
  storedNamesOf,
  type DeliveredProcessor,
} from '@taskq/core/internal';
import { attributesOf, toDelivery } from './delivery.ts';
import { NAME_AT_SQS, type NamesQueues } from './queues.ts';

/** The part of Lambda's SQS event that taskq reads. */
export interface SqsEvent {
  Records: readonly {
    messageId: string;
    receiptHandle: string;
    body: string;
    attributes?: { ApproximateReceiveCount?: string; MessageGroupId?: string | undefined };
    messageAttributes?: Record<
      string,
      { stringValue?: string | null | undefined; binaryValue?: string | null | undefined }
    >;
    eventSourceARN?: string;
  }[];
}

export interface LambdaContext {
  getRemainingTimeInMillis(): number;
}

export interface LambdaResponse {
  /** The messages that Lambda must not delete. */
  batchItemFailures: { itemIdentifier: string }[];
}

export interface LambdaHandlerOptions {
  /**
   * Tells taskq the function's `RecursiveLoop` setting. With `'Allow'`, it does not warn about long
   * chains of invocations.
   * @default 'Terminate'
   */
  recursiveLoop?: 'Allow' | 'Terminate';
}

type SqsRecord = SqsEvent['Records'][number];

/** Where records come from: a registered queue, and which of its queues at SQS. */
interface Origin {
  readonly processor: DeliveredProcessor;
  readonly storedAs: string;
}

/** Left for the response to reach Lambda. */
const MARGIN = 300;
const LONGEST_INVOCATION = 15 * MINUTE;
/** Lambda stops a chain after about 16 invocations. */
const LONG_CHAIN = 10;

/**
 * Returns a Lambda handler that runs the messages of an SQS event, with the usual retries and dead
 * letters. The event may come from this queue, or from any other queue of the same factory. The
 * event source mapping must have `ReportBatchItemFailures` on.
 */
export function createLambdaHandler(
  queue: Queue,
  options?: LambdaHandlerOptions,
): (event: SqsEvent, context?: LambdaContext) => Promise<LambdaResponse> {
  const own = deliveredProcessor(queue, 'createLambdaHandler: the argument');
  const { recursiveLoop } = checkOptions('createLambdaHandler', options, {
    recursiveLoop: oneOf('Allow', 'Terminate'),
  });
  if (!own.isSupported) {
    throw invalidOption(
      `createLambdaHandler: queue ${quote(queue.name)} is on ${own.backend.name}. Use SQS, or 'memory:?like=sqs' in tests`,
    );
  }
  const run = (
    { processor, storedAs }: Origin,
    records: SqsRecord[],
    time: number,
  ): Promise<Delivery[]> =>
    processor.process(
      storedAs,
      records.map((record) => deliveryOf(record, storedAs)),
      time,
      (length) => {
        if (length < LONG_CHAIN || recursiveLoop === 'Allow') return;
        processor.warn(
          `a message takes ${LONG_CHAIN} or more invocations through its retries and delays, and Lambda stops such a chain after about 16. Set the function's RecursiveLoop to Allow, and pass { recursiveLoop: 'Allow' } to createLambdaHandler`,
        );
      },
    );

  return async (event, context) => {
    const records: unknown = (event as Partial<SqsEvent> | undefined)?.Records;
    if (!Array.isArray(records)) throw mustBe('The "Records" of an SQS event', 'an array', records);
    const bySource = new Map<string | undefined, SqsRecord[]>();
    for (const record of event.Records)
      getOrCreate(bySource, record.eventSourceARN, () => []).push(record);
    const work = [...bySource].map(([arn, ofSource]) => [originOf(own, arn), ofSource] as const);

    const timeLeft = (context?.getRemainingTimeInMillis() ?? LONGEST_INVOCATION) - MARGIN;
    const settled =
      timeLeft > 0 ? await Promise.all(work.map((each) => run(...each, timeLeft))) : [];
    const deletable = new Set(settled.flat().map(({ id }) => id));
    const failures = event.Records.filter(({ messageId }) => !deletable.has(messageId));
    return { batchItemFailures: failures.map(({ messageId }) => ({ itemIdentifier: messageId })) };
  };
}

/** Throws for an unknown source, whose retries and dead letters would go to the wrong queue. */
function originOf(own: DeliveredProcessor, arn: string | undefined): Origin {
  const source = arn?.slice(arn.lastIndexOf(':') + 1);
  const nameAtSqs = (own.backend as Partial<NamesQueues>)[NAME_AT_SQS];
  for (const processor of source === undefined ? [] : [own, ...own.siblings()]) {
    const storedAs = storedNamesOf(processor.queue).find(
      (name) => (nameAtSqs?.(name) ?? name) === source,
    );
    if (storedAs) return { processor, storedAs };
  }
  // On memory, a test's event may name any source.
  if (source === undefined || !nameAtSqs) {
    const suffix = source?.endsWith(FIFO_SUFFIX) ? FIFO_SUFFIX : '';
    return { processor: own, storedAs: own.queue + suffix };
  }
  throw invalidOption(
    `The event comes from the SQS queue ${quote(source)}, which is not registered on this factory. Register it, or give its URL in "queueUrls"`,
  );
}

function deliveryOf(
  { messageId, receiptHandle, body, attributes, messageAttributes }: SqsRecord,
  storedAs: string,
): Delivery {
  return {
    ...toDelivery(
      {
        MessageId: messageId,
        ReceiptHandle: receiptHandle,
        Body: body,
        Attributes: attributes,
      },
      storedAs.endsWith(FIFO_SUFFIX),
    ),
    attributes: attributesOf(
      messageAttributes,
      ({ stringValue, binaryValue }) => stringValue ?? binaryValue,
    ),
  };
}
