// Here rather than in each backend, so that `memory:?like=…` shares them without loading a client.
import type { BackendLimits } from '../ports/backend.ts';
import { DAY, HOUR, MINUTE, SECOND } from './options/duration.ts';

/** Bytes that a text backend spends on a message beyond its base64: a marker, and JSON around it. */
const TEXT_OVERHEAD = 64;

/** How many bytes of a body fit into this many bytes of text. */
export function bytesInText(size: number): number {
  return Math.floor((size - TEXT_OVERHEAD) / 4) * 3;
}

export const SQS_LIMITS: BackendLimits = {
  maxBytes: bytesInText(1024 * 1024),
  maxBatch: 10,
  maxBatchBytes: bytesInText(1024 * 1024 - 10 * TEXT_OVERHEAD),
  // Polls, sends and deletes together stay below the 50 sockets of a default SDK client.
  maxCalls: 12,
  maxDelay: 15 * MINUTE,
  minLease: SECOND,
  // SQS counts from the request, which may have waited for the message.
  maxHold: 12 * HOUR - MINUTE,
  linger: 100,
};

export function ironmqLimits(requestBytes: number): BackendLimits {
  return {
    maxBytes: bytesInText(requestBytes),
    maxBatch: 100,
    maxBatchBytes: bytesInText(Math.max(requestBytes - 100 * TEXT_OVERHEAD, requestBytes / 8)),
    maxCalls: 4,
    // A day short of the service's 7, which is also the default expiry of a queue's messages.
    maxDelay: 6 * DAY,
    minLease: 30 * SECOND,
    maxHold: Infinity,
    linger: 100,
  };
}

export const IRONMQ_REQUEST_BYTES = 64_000;
export const IRONMQ_LIMITS: BackendLimits = ironmqLimits(IRONMQ_REQUEST_BYTES);

export const POSTGRES_LIMITS: BackendLimits = {
  // A reply holds its bodies as hexadecimal text, and V8's longest string has 512 MiB.
  maxBytes: 128 * 1024 * 1024,
  maxBatch: 500,
  maxBatchBytes: 4 * 1024 * 1024,
  maxCalls: 2,
  maxDelay: Infinity,
  minLease: 0,
  maxHold: Infinity,
  linger: 0,
};
