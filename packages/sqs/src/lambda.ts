import type { Queue } from '@taskq/core';
import { deliveredProcessor, invalidOption, MINUTE, mustBe, quote } from '@taskq/core/internal';
import { toDelivery } from './delivery.ts';
import { refuseFifo } from './options.ts';

/** The part of Lambda's SQS event that taskq reads. */
export interface SqsEvent {
  Records: readonly {
    messageId: string;
    receiptHandle: string;
    body: string;
    attributes?: { ApproximateReceiveCount?: string };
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

/** Left for the response to reach Lambda. */
const MARGIN = 300;
const LONGEST_INVOCATION = 15 * MINUTE;

/**
 * A Lambda handler that runs an SQS event through the queue's tasks, retries and dead letters.
 * The event source mapping must have `ReportBatchItemFailures` on.
 */
export function createLambdaHandler(
  queue: Queue,
): (event: SqsEvent, context?: LambdaContext) => Promise<LambdaResponse> {
  const processor = deliveredProcessor(queue, 'createLambdaHandler: the argument');
  if (!processor.isSupported) {
    throw invalidOption(
      `createLambdaHandler: queue ${quote(queue.name)} is on ${processor.backendName}. Use SQS, or 'memory:?like=sqs' in tests`,
    );
  }
  return async (event, context) => {
    const records: unknown = (event as Partial<SqsEvent> | undefined)?.Records;
    if (!Array.isArray(records)) throw mustBe('The "Records" of an SQS event', 'an array', records);
    const deliveries = event.Records.map(
      ({ messageId, receiptHandle, body, attributes, eventSourceARN }) => {
        refuseFifo(eventSourceARN ?? '');
        const message = {
          MessageId: messageId,
          ReceiptHandle: receiptHandle,
          Body: body,
          Attributes: attributes,
        };
        return toDelivery(message);
      },
    );
    const timeLeft = (context?.getRemainingTimeInMillis() ?? LONGEST_INVOCATION) - MARGIN;
    const settled = timeLeft > 0 ? await processor.process(deliveries, timeLeft) : new Set();
    const failures = deliveries.filter((delivery) => !settled.has(delivery));
    return { batchItemFailures: failures.map(({ id }) => ({ itemIdentifier: id })) };
  };
}
