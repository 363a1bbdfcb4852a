import type { AddOutcome, Call, NewMessage } from '@taskq/core';
import type { Argument } from './connection/connection.ts';
import { ADD, type Extra } from './lua/add.ts';
import type { RedisQueue } from './redis-queue.ts';

export async function add(
  queue: RedisQueue,
  messages: readonly NewMessage[],
  call: Call,
): Promise<AddOutcome[]> {
  const keys = [...queue.keys];
  const extraFor = ({ delay, runAt, claim }: NewMessage): Extra => ({
    delay: delay > 0 ? delay : undefined,
    at: runAt,
    ...(claim && {
      claim: claim.key,
      key: keys.push(`${queue.stem}once:${claim.key}`),
      ttl: claim.ttl < Infinity ? claim.ttl : undefined,
      replace: claim.replace,
    }),
  });
  const plain = messages.every(
    ({ delay, runAt, claim }) => !delay && runAt === undefined && !claim,
  );
  const args: Argument[] = [queue.channel, plain ? '' : JSON.stringify(messages.map(extraFor))];
  for (const { id, body } of messages) args.push(id, body);

  const enlisting = queue.enlist();
  const duplicates = await queue.connection.runDurably<(number | Buffer)[]>(ADD, keys, args, call);
  if (enlisting) await enlisting;

  const outcomes = new Array<AddOutcome>(messages.length).fill('stored');
  for (let i = 0; i < duplicates.length; i += 2) {
    outcomes[Number(duplicates[i]) - 1] = { duplicateOf: String(duplicates[i + 1]) };
  }
  return outcomes;
}
