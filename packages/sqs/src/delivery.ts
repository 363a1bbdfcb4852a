import type { Message } from '@aws-sdk/client-sqs';
import type { Delivery } from '@taskq/core';
import { fromText } from '@taskq/core/internal';

export interface SqsDelivery extends Delivery {
  readonly receipt: string;
  /** When its 12 hours of being held are over. Unknown in Lambda, which never comes near that. */
  readonly holdEndsAt?: number;
}

export function toDelivery(message: Message, isFifo: boolean): SqsDelivery {
  return {
    id: message.MessageId ?? '',
    body: fromText(message.Body ?? ''),
    lapses: Math.max(0, Number(message.Attributes?.ApproximateReceiveCount ?? 1) - 1),
    // Without their groups, running them all in sequence is the safe way.
    fifoGroup: isFifo ? (message.Attributes?.MessageGroupId ?? '') : undefined,
    receipt: message.ReceiptHandle ?? '',
    attributes: attributesOf(
      message.MessageAttributes,
      ({ StringValue, BinaryValue }) =>
        StringValue ?? (BinaryValue && Buffer.from(BinaryValue).toString('base64')),
    ),
  };
}

/** Undefined if there are none. */
export function attributesOf<Value>(
  given: Record<string, Value> | undefined,
  textOf: (value: Value) => string | null | undefined,
): Record<string, string> | undefined {
  // An object with a property of that name cannot be stored.
  const entries = Object.entries(given ?? {}).filter(([name]) => name !== '__proto__');
  return entries.length > 0
    ? Object.fromEntries(entries.map(([name, value]) => [name, textOf(value) ?? '']))
    : undefined;
}
