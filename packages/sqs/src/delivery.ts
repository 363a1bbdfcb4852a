import type { Message } from '@aws-sdk/client-sqs';
import type { Delivery } from '@taskq/core';
import { fromText } from '@taskq/core/internal';

export interface SqsDelivery extends Delivery {
  readonly receipt: string;
  /** When its 12 hours of being held are over. Unknown in Lambda, which never comes near that. */
  readonly holdEndsAt?: number;
}

export function toDelivery(message: Message): SqsDelivery {
  return {
    id: message.MessageId ?? '',
    body: fromText(message.Body ?? ''),
    lapses: Math.max(0, Number(message.Attributes?.ApproximateReceiveCount ?? 1) - 1),
    receipt: message.ReceiptHandle ?? '',
  };
}
