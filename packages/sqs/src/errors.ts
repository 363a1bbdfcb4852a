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

/** The reason given to a `QueueDoesNotExist` whose text says that it may be a missing permission. */
export const MISSING_OR_DENIED = 'QueueDoesNotExistOrIsDenied';

/** What the SDK would retry, and what ends by itself within a minute or so. */
const PASSING = new RegExp(
  `Throttl|^(${[
    'RequestTimeout',
    'RequestLimitExceeded',
    'TooManyRequests',
    'LimitExceeded',
    'BandwidthLimitExceeded',
    'ProvisionedThroughputExceeded',
    'PriorRequestNotComplete',
    'TransactionInProgress',
    'SlowDown',
    'RequestExpired',
    'RequestTimeTooSkewed',
    'RequestInTheFuture',
    'ExpiredToken',
    'OverLimit',
    'QueueDeletedRecently',
    'QueueNameExists',
  ].join('|')})(Exception)?$`,
);
/** The SDK flags only the first of several requests that were signed with the wrong time. */
const WRONG_TIME = /Signature (expired|not yet current)/i;

const ADVICE: Record<string, string> = {
  QueueDeletedRecently: 'A deleted queue can be created again after 60 seconds',
  PurgeQueueInProgress: 'SQS allows one purge in 60 seconds',
};

const KMS_ADVICE =
  "The queue's KMS key must be enabled, and its policy and the IAM policy must allow kms:GenerateDataKey and kms:Decrypt";

/** Emulators and older replies put a namespace in front, and have older names. */
function reasonOf(name: string | undefined): string {
  const bare = name?.replace('AWS.SimpleQueueService.', '') ?? 'Error';
  return (
    { NonExistentQueue: 'QueueDoesNotExist', QueueAlreadyExists: 'QueueNameExists' }[bare] ?? bare
  );
}

function isAboutKms(reason: string, message: string): boolean {
  return !/Throttl/.test(reason) && (/^kms/i.test(reason) || /\bkms:/.test(message));
}

function adviceFor(action: string, reason: string, message: string): string | undefined {
  if (isAboutKms(reason, message)) return KMS_ADVICE;
  const permission = `IAM policy must allow sqs:${action.replace('Batch', '')}`;
  if (reason === MISSING_OR_DENIED) return `If the queue exists, the ${permission}`;
  return /AccessDenied/.test(reason) ? `The ${permission}` : ADVICE[reason];
}

/** `target` names the queue, if the action has one. */
export function explain(action: string, target: string, thrown: unknown): SqsError {
  const error = thrown as Error & {
    code?: string;
    $retryable?: object;
    $metadata?: { httpStatusCode?: number; attempts?: number; clockSkewCorrected?: boolean };
  };
  const { httpStatusCode: status, attempts = 1, clockSkewCorrected } = error.$metadata ?? {};
  const name = reasonOf(error.name);
  const reason =
    name === 'QueueDoesNotExist' && /have access/i.test(error.message) ? MISSING_OR_DENIED : name;
  const misconfigured =
    reason === 'CredentialsProviderError' || /Region is missing/.test(error.message);
  const refused = status !== undefined && status >= 400 && status < 500;
  // A client with retries of its own may have got through on an earlier attempt.
  const unsent =
    misconfigured ||
    (attempts === 1 && ((refused && !/^RequestTimeout/.test(reason)) || neverConnected(error)));
  const passes =
    status === 429 ||
    PASSING.test(reason) ||
    clockSkewCorrected === true ||
    error.$retryable !== undefined ||
    WRONG_TIME.test(error.message);
  const advice = adviceFor(action, reason, error.message);
  const detail = `${name === 'Error' ? '' : `${name}: `}${messageOf(error)}`.replace(/\.$/, '');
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
      retryable: !misconfigured && (!refused || passes),
      applied: unsent ? 'no' : 'unknown',
    },
  );
}

export function entryError({ Code, Message, SenderFault }: BatchResultErrorEntry): SqsError {
  const reason = reasonOf(Code);
  const detail = `${reason}${Message ? `: ${Message}` : ''}`;
  return new SqsError(
    `SQS refused a message: ${detail}${isAboutKms(reason, detail) ? `. ${KMS_ADVICE}` : ''}`,
    reason,
    {
      retryable: !SenderFault || PASSING.test(reason),
      applied: SenderFault ? 'no' : 'unknown',
    },
  );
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
