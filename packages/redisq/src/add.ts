import type { AddOutcome, Call, NewMessage } from '@taskq/core';
import { ADD, ADD_PLAIN, type Extra } from './lua/add.ts';
import type { RedisQueue } from './redis-queue.ts';

export async function add(
  queue: RedisQueue,
  messages: readonly NewMessage[],
  call: Call,
): Promise<AddOutcome[]> {
  const { connection, channel } = queue;
  const plain = messages.every(
    ({ delay, runAt, claim }) => !delay && runAt === undefined && !claim,
  );
  const enlisting = queue.enlist();
  const duplicates = await (plain
    ? connection.runDurably<Duplicates>(
        ADD_PLAIN,
        queue.plainKeys,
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

function addWithExtras(
  queue: RedisQueue,
  messages: readonly NewMessage[],
  call: Call,
): Promise<Duplicates> {
  const keys = [...queue.keys];
  const extraFor = ({ delay, runAt, claim }: NewMessage): Extra => ({
    delay: delay > 0 ? delay : undefined,
    at: runAt,
    claim: claim?.key,
    key: claim && keys.push(`${queue.stem}once:${claim.key}`),
    ttl: claim && claim.ttl < Infinity ? claim.ttl : undefined,
    replace: claim?.replace,
  });
  const args = [queue.channel, joined(messages), JSON.stringify(messages.map(extraFor))];
  return queue.connection.runDurably(ADD, keys, args, call);
}

/**
 * Ids and bodies as one MessagePack array, since the client spends a microsecond on each argument.
 * All items are typed as strings, because Redis's decoder knows no binary type.
 */
function joined(messages: readonly NewMessage[]): Buffer {
  let size = 3;
  for (const { id, body } of messages) size += 8 + 3 * id.length + body.length;
  const bytes = Buffer.allocUnsafe(size);
  let at = bytes.writeUInt16BE(2 * messages.length, bytes.writeUInt8(0xdc));
  for (const { id, body } of messages) {
    const idLength = bytes.write(id, at + 3);
    at = bytes.writeUInt16BE(idLength, bytes.writeUInt8(0xda, at)) + idLength;
    at = bytes.writeUInt32BE(body.length, bytes.writeUInt8(0xdb, at));
    bytes.set(body, at);
    at += body.length;
  }
  return bytes.subarray(0, at);
}
