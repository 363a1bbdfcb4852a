import {
  BackendError,
  type AddOutcome,
  type Backend,
  type MessageState,
  type NewMessage,
} from '@taskq/core';
import { afterIo, isPlain, levelOf, POSTGRES_LIMITS } from '@taskq/core/internal';
import type { Database } from './database.ts';
import { OrderedCalls } from './ordered-calls.ts';
import { BodyWriter, escapeText } from './wire.ts';

/** What `sql/store.ts` and `sql/blocked.ts` say of one message. Null means that it is stored. */
type Outcome = {
  duplicateOf?: string;
  isBlocked?: true;
  replaced?: { id: string; state: MessageState; body: string }[] | null;
} | null;

export type AddReply = Outcome[] | null | undefined;

/** The adds that are in no transaction of the user's. */
export function ownAdds(database: Pick<Database, 'run'>): Backend['add'] {
  // Calls on two connections could overtake each other, which would change the order of messages.
  const inOrder = new OrderedCalls();
  // These have lost their place, and each costs its call a lock timeout, which the others need not wait for.
  const blocked = new WeakSet<NewMessage>();
  return async (name, messages, call) => {
    const wereBlocked = messages.every((each) => blocked.has(each));
    const encoded = encodeAdd(wereBlocked ? messages.map(withOwnSender) : messages);
    const args = wereBlocked ? { ...encoded.args, wereBlocked } : encoded.args;
    const request = { operation: 'add', name, args, bytes: encoded.bytes } as const;
    const send = (): Promise<AddReply> => database.run(request, call);
    const reply = await (wereBlocked ? send() : inOrder.run(name, send));
    reply?.forEach(
      (outcome, index) => outcome?.isBlocked && blocked.add(messages[index] as NewMessage),
    );
    // The next call of a long list leaves before more is encoded, so the server works meanwhile.
    if (messages.length === POSTGRES_LIMITS.maxBatch) await new Promise<void>(afterIo);
    return decodeAdd(messages, reply);
  };
}

/** Only a sender's last call is remembered, and the calls of blocked messages run beside the others. */
function withOwnSender(message: NewMessage): NewMessage {
  const { receipt } = message;
  return { ...message, receipt: receipt && { ...receipt, sender: `${receipt.sender}:blocked` } };
}

/** The arguments of an add. A flag that is not true is left out. */
export function encodeAdd(messages: readonly NewMessage[]): { args: object; bytes: Buffer } {
  const bodies = new BodyWriter();
  const args = {
    receipt: messages.find(({ receipt }) => receipt)?.receipt,
    messages: messages.map((message) => describe(message, bodies)),
    areUnique: messages.every(({ unique, claim }) => unique && !claim) || undefined,
    hasPlaced: !messages.every(isPlain) || undefined,
    hasDebounced: messages.some(({ claim }) => claim?.replace) || undefined,
  };
  return { args, bytes: bodies.bytes };
}

export function decodeAdd(
  messages: readonly NewMessage[],
  reply: AddReply,
): (AddOutcome | Error)[] {
  return messages.map(({ claim }, index) => {
    const outcome = reply?.[index];
    if (!outcome) return 'stored';
    if (outcome.isBlocked) {
      const message = 'An open transaction holds its id or its "once" key';
      return new BackendError(message, { applied: 'no', blocked: true });
    }
    for (const old of outcome.replaced ?? [])
      claim?.replacement?.onReplaced({ ...old, body: Buffer.from(old.body, 'hex') });
    return outcome.duplicateOf === undefined ? 'stored' : { duplicateOf: outcome.duplicateOf };
  });
}

/** A `new_message` of `sql/store.ts`. */
function describe(message: NewMessage, bodies: BodyWriter): object {
  const { id, body, delay, runAt, group = '', priority, claim, receipt } = message;
  const { start, size } = bodies.add(body);
  if (!delay && runAt === undefined && !claim && isPlain(message)) return { id, start, size };
  return {
    ...{ id, start, size, serial: receipt?.serial },
    ...(runAt === undefined ? { delay } : { run_at: runAt }),
    ...(!isPlain(message) && { group_name: escapeText(group), level: levelOf(priority) }),
    ...(claim && {
      claim: claim.key,
      ttl: claim.ttl,
      replaces: claim.replace || undefined,
      token: claim.replacement?.token,
      token_ttl: claim.replacement?.ttl,
    }),
  };
}
