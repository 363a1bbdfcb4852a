import type { Message } from '@aws-sdk/client-sqs';
import type { Delivery } from '@taskq/core';
import { fromText } from '@taskq/core/internal';

export interface SqsDelivery extends Delivery {
  readonly receipt: string;
  /** When the receive was requested, which is when its 12 hours began. */
  readonly askedAt: number;
}

export function toDelivery(message: Message, askedAt: number): SqsDelivery {
  return {
    id: message.MessageId ?? '',
    body: fromText(message.Body ?? ''),
    lapses: Math.max(0, Number(message.Attributes?.ApproximateReceiveCount ?? 1) - 1),
    receipt: message.ReceiptHandle ?? '',
    askedAt,
  };
}
