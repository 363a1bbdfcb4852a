import type { AddOutcome, Call, MessageState, NewMessage } from '@taskq/core';
import { isPlain, levelOf } from '@taskq/core/internal';
import { ADD, ADD_ALL, ADD_PLAIN, type Extra } from './lua/add.ts';
import type { RedisQueue } from './redis-queue.ts';

export async function add(
  queue: RedisQueue,
  messages: readonly NewMessage[],
  call: Call,
): Promise<AddOutcome[]> {
  const { connection, channel } = queue;
  const plain = messages.every(
    (message) =>
      !message.delay && message.runAt === undefined && !message.claim && isPlain(message),
  );
  const enlisting = queue.enlist();
  const duplicates = await (plain
    ? connection.runDurably<Duplicates>(
        ADD_PLAIN,
        messages.every(({ unique }) => unique) ? queue.keys.addNew : queue.keys.addPlain,
        [channel, joined(messages)],
        call,
      )
    : addWithExtras(queue, messages, call));
  if (enlisting) await enlisting;

  const outcomes = new Array<AddOutcome>(messages.length).fill('stored');
  for (let i = 0; i < duplicates.length; i += 2) {
    outcomes[Number(duplicates[i]) - 1] = { duplicateOf: String(duplicates[i + 1]) };
  }
  return outcomes;
}

type Duplicates = (number | Buffer)[];

type Replaced = [position: number, id: Buffer, state: Buffer, body: Buffer];

async function addWithExtras(
  queue: RedisQueue,
  messages: readonly NewMessage[],
  call: Call,
): Promise<Duplicates> {
  const needsAll = messages.some((message) => !isPlain(message) || message.claim?.replace);
  const keys = [...(needsAll ? queue.keys.all : queue.keys.add)];
  const extraFor = ({ delay, runAt, claim, receipt, group, priority }: NewMessage): Extra => ({
    delay: delay > 0 ? delay : undefined,
    at: runAt,
    claim: claim?.key,
    key: claim && keys.push(`${queue.stem}once:${claim.replacement?.token ?? claim.key}`),
    ttl: claim && claim.ttl < Infinity ? claim.ttl : undefined,
    replace: claim?.replace,
    repeatsFor: claim?.replacement && Math.ceil(claim.replacement.ttl),
    serial: receipt?.serial,
    level: (group ?? priority) === undefined ? undefined : levelOf(priority),
    group: group ?? (priority && ''),
  });
  const args = [
    queue.channel,
    joined(messages),
    JSON.stringify(messages.map(extraFor)),
    queue.orderFlag,
  ];
  const receipt = messages.find((message) => message.receipt)?.receipt;
  if (receipt) {
    keys.push(`${queue.stem}v2:sent:${receipt.sender}`);
    args.push(String(receipt.ttl));
  }
  const [duplicates, replaced] = await queue.connection.runDurably<[Duplicates, Replaced[]]>(
    needsAll ? ADD_ALL : ADD,
    keys,
    args,
    call,
  );
  for (const [position, id, state, body] of replaced) {
    const old = { id: id.toString(), state: state.toString() as MessageState, body };
    messages[position - 1]?.claim?.replacement?.onReplaced(old);
  }
  return duplicates;
}

const ARRAY_32 = 0xdd;
const STRING_32 = 0xdb;
/** One of those types, and a length. */
const HEADER_BYTES = 5;

/**
 * Ids and bodies as one MessagePack array, since the client spends a microsecond on each argument.
 * All items are typed as strings, because Redis's decoder knows no binary type.
 */
function joined(messages: readonly NewMessage[]): Buffer {
  let size = HEADER_BYTES;
  for (const { id, body } of messages) size += 2 * HEADER_BYTES + 3 * id.length + body.length;
  const bytes = Buffer.allocUnsafe(size);
  const view = new DataView(bytes.buffer, bytes.byteOffset, size);
  const writeHeader = (at: number, type: number, length: number): number => {
    view.setUint8(at, type);
    view.setUint32(at + 1, length);
    return at + HEADER_BYTES;
  };
  let at = writeHeader(0, ARRAY_32, 2 * messages.length);
  for (const { id, body } of messages) {
    const idLength = writeText(bytes, id, at + HEADER_BYTES);
    at = writeHeader(at, STRING_32, idLength) + idLength;
    at = writeHeader(at, STRING_32, body.length);
    bytes.set(body, at);
    at += body.length;
  }
  return bytes.subarray(0, at);
}

/** `bytes.write`, without the cost of its call into native code for an id that is ASCII. */
function writeText(bytes: Buffer, text: string, at: number): number {
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code >= 0x80) return bytes.write(text, at);
    bytes[at + i] = code;
  }
  return text.length;
}
