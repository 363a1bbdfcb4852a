import type { BatchResultErrorEntry } from '@aws-sdk/client-sqs';
import { BackendError } from '@taskq/core';
import { messageOf, neverConnected } from '@taskq/core/internal';

/** A refusal or failure of one SQS action. */
export class SqsError extends BackendError {
  /** The service's name for it, such as `QueueDoesNotExist`. */
  readonly reason: string;

  constructor(
    message: string,
    reason: string,
    options: ConstructorParameters<typeof BackendError>[1],
  ) {
    super(message, options);
    this.reason = reason;
  }
}

const PASSING =
  /Throttl|^OverLimit$|^QueueDeletedRecently$|^QueueNameExists$|^RequestExpired$|^ExpiredToken/;

const ADVICE: Record<string, string> = {
  QueueDeletedRecently: 'A deleted queue can be created again after 60 seconds',
  PurgeQueueInProgress: 'SQS allows one purge in 60 seconds',
};

/** Emulators and older replies put a namespace in front, and have older names. */
function reasonOf(name: string | undefined): string {
  const bare = name?.replace('AWS.SimpleQueueService.', '') ?? 'Error';
  return (
    { NonExistentQueue: 'QueueDoesNotExist', QueueAlreadyExists: 'QueueNameExists' }[bare] ?? bare
  );
}

/** `target` names the queue, if the action has one. */
export function explain(action: string, target: string, thrown: unknown): SqsError {
  const error = thrown as Error & {
    code?: string;
    $metadata?: { httpStatusCode?: number; attempts?: number };
  };
  const { httpStatusCode: status, attempts = 1 } = error.$metadata ?? {};
  const reason = reasonOf(error.name);
  const misconfigured =
    reason === 'CredentialsProviderError' || /Region is missing/.test(error.message);
  const refused = status !== undefined && status >= 400 && status < 500;
  // A client with retries of its own may have got through on an earlier attempt.
  const unsent = misconfigured || (attempts === 1 && (refused || neverConnected(error)));
  const advice = /AccessDenied/.test(reason)
    ? `The IAM policy must allow sqs:${action.replace('Batch', '')}`
    : ADVICE[reason];
  const detail = `${reason === 'Error' ? '' : `${reason}: `}${messageOf(error)}`.replace(/\.$/, '');
  return new SqsError(
    `SQS ${action}${target} failed: ${detail}${advice ? `. ${advice}` : ''}`,
    reason,
    {
      // The SDK's error holds the whole request, with its signature and session token.
      cause: Object.assign(new Error(messageOf(error)), {
        name: error.name,
        code: error.code,
        status,
      }),
      retryable: !misconfigured && (!refused || status === 429 || PASSING.test(reason)),
      applied: unsent ? 'no' : 'unknown',
    },
  );
}

export function entryError({ Code, Message, SenderFault }: BatchResultErrorEntry): SqsError {
  const reason = reasonOf(Code);
  return new SqsError(`SQS refused a message: ${reason}${Message ? `: ${Message}` : ''}`, reason, {
    retryable: !SenderFault || PASSING.test(reason),
    applied: SenderFault ? 'no' : 'unknown',
  });
}

/** Whether an entry failed because its receipt no longer holds a message. */
export function isLeaseLost({ reason, message }: SqsError): boolean {
  return (
    reason === 'MessageNotInflight' ||
    reason === 'ReceiptHandleIsInvalid' ||
    (reason === 'InvalidParameterValue' &&
      /does not exist|has expired|beyond the limit/i.test(message))
  );
}
