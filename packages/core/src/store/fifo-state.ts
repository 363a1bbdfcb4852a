import { encodeEnvelope, tryDecodeEnvelope } from '../codec/envelope.ts';

/** What would be written into a message of a FIFO queue, if that could be changed. */
export interface FifoState {
  /** How many of its deliveries are known not to have ended in a crash. */
  readonly accountedFor: number;
  /** The ms that it must still wait when it is next delivered. */
  readonly delayLeft: number;
  readonly body: Buffer;
}

const NO_BYTES = Buffer.alloc(0);

/** A line with the two numbers, and the new body if there is one. Args that the queue has are left out. */
export function packFifoState(
  { accountedFor, delayLeft, body }: FifoState,
  stored: Buffer,
): Buffer {
  return Buffer.concat([Buffer.from(`${accountedFor} ${delayLeft}\n`), changesOf(body, stored)]);
}

export function unpackFifoState(record: Buffer, stored: Buffer): FifoState {
  const end = record.indexOf('\n');
  const [accountedFor = 0, delayLeft = 0] = record
    .toString('latin1', 0, end)
    .split(' ')
    .map(Number);
  return {
    accountedFor,
    delayLeft,
    body: withChanges(stored, record.subarray(end + 1)),
  };
}

function changesOf(body: Buffer, stored: Buffer): Buffer {
  if (body.equals(stored)) return NO_BYTES;
  const [before, after] = [tryDecodeEnvelope(stored), tryDecodeEnvelope(body)];
  const hasSameArgs = after && before?.args.equals(after.args);
  return hasSameArgs ? encodeEnvelope({ ...after, args: NO_BYTES }) : body;
}

function withChanges(stored: Buffer, changes: Buffer): Buffer {
  if (changes.length === 0) return stored;
  const [before, after] = [tryDecodeEnvelope(stored), tryDecodeEnvelope(changes)];
  return before && after?.args.length === 0
    ? encodeEnvelope({ ...after, args: before.args })
    : changes;
}
