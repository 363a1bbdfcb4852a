import { BackendError } from '@taskq/core';
import { messageOf } from '@taskq/core/internal';

/** Replies after which the same command may soon work. Redis gives them before any write. */
const PASSING =
  /\b(READONLY|LOADING|BUSY|MASTERDOWN|CLUSTERDOWN|TRYAGAIN|MOVED|ASK|NOREPLICAS|MISCONF)\b|max number of clients/;

const ADVICE: [RegExp, string][] = [
  [/\bOOM\b/, 'Redis is full. Let the workers drain it, or raise maxmemory'],
  [/\b(WRONGPASS|NOAUTH)\b/, 'Check the user and the password'],
  [/\bNOPERM\b/, "The Redis user's ACL must allow it"],
  [/\bWRONGTYPE\b/, 'Another program uses these keys. Choose another "prefix"'],
];

export function isReply(error: unknown): boolean {
  return (error as Partial<Error> | undefined)?.name === 'ReplyError';
}

/** Says what a failure means to the core. `sent` is false if the command never left. */
export function explain(label: string, error: unknown, sent: boolean): BackendError {
  if (error instanceof BackendError) return error;
  // ioredis attaches the command, whose arguments may be a password or a payload.
  const { code, lastNodeError } = error as { code?: unknown; lastNodeError?: unknown };
  const message = messageOf(lastNodeError ?? error).replace(/, with args beginning with.*/s, '');
  const cause = Object.assign(new Error(message), typeof code === 'string' && { code });

  if (isReply(lastNodeError ?? error) || message.includes('Too many Cluster redirections')) {
    const advice = ADVICE.find(([pattern]) => pattern.test(message))?.[1];
    const refusal = message.replace(/\.? script: \w+, on @user_script.*|\.$/s, '');
    return new BackendError(`${label} refused: ${refusal}${advice ? `. ${advice}` : ''}`, {
      cause,
      retryable: PASSING.test(message),
      applied: 'no',
    });
  }
  return sent
    ? new BackendError(`The connection to ${label} broke: ${message}`, { cause })
    : new BackendError(`Cannot reach ${label}: ${message}`, { cause, applied: 'no' });
}
