import type { Page } from '../backend.ts';
import { expandArgs } from '../codec/args.ts';
import { amend, encodeEnvelope, FRESH_START, tryDecodeEnvelope } from '../codec/envelope.ts';
import type { StoredError } from '../codec/stored-error.ts';
import { describeBody, resolvePage, type MessageInfo, type PageOptions } from '../message-info.ts';
import { arrayOf, checkOptions, integer, mustBe, required, text } from '../options/check.ts';
import type { Fleet } from '../fleet/fleet.ts';
import type { QueueRuntime } from '../runtime.ts';
import type { Choice, DeadBody } from './shelf.ts';

/** A message that failed for good. */
export interface DeadLetter extends MessageInfo {
  error: StoredError;
  failedAt: Date;
}

/** These ids, up to `limit` of the oldest, or all. */
export type DeadLetterChoice = 'all' | readonly string[] | { limit: number };

export interface DeadLetterChange {
  /** How many dead letters were retried or deleted. */
  count: number;
  /** The ids that were asked for and are not among the dead letters. */
  notFound: string[];
}

/** `queue.dead`: the messages that failed for good. */
export interface DeadLetters {
  /** Oldest first, where the backend keeps an order. */
  list(options?: PageOptions): Promise<Page<DeadLetter>>;
  /** Puts them back in the queue, with fresh attempts and no deadline. */
  retry(which: DeadLetterChoice): Promise<DeadLetterChange>;
  delete(which: DeadLetterChoice): Promise<DeadLetterChange>;
}

export function deadLettersOf({ dead: shelf, fleet }: QueueRuntime): DeadLetters {
  return {
    async list(options) {
      const { items, cursor } = await shelf.list(resolvePage('dead.list', options));
      const letters: DeadLetter[] = [];
      for (const item of items) letters.push(await describeLetter(item));
      return { items: letters, cursor };
    },
    async retry(which) {
      const choice = resolveChoice('dead.retry', which);
      return summarise(choice, await shelf.retry(choice, (body) => revived(body, fleet)));
    },
    async delete(which) {
      const choice = resolveChoice('dead.delete', which);
      return summarise(choice, await shelf.delete(choice));
    },
  };
}

function resolveChoice(where: string, which: unknown): Choice {
  if (which === 'all') return { limit: Infinity };
  if (Array.isArray(which)) return { ids: [...new Set(arrayOf(text)(which, `${where}: ids`))] };
  if (typeof which !== 'object') {
    throw mustBe(`${where}: the choice`, `an array of ids, { limit } or 'all'`, which);
  }
  const { limit } = checkOptions(where, which, { limit: integer(1) });
  return { limit: required(limit, where, 'limit') };
}

function summarise(choice: Choice, changed: string[]): DeadLetterChange {
  const found = new Set('ids' in choice ? changed : []);
  const notFound = 'ids' in choice ? choice.ids.filter((id) => !found.has(id)) : [];
  return { count: changed.length, notFound };
}

async function describeLetter({ id, body }: DeadBody): Promise<DeadLetter> {
  const info = await describeBody(id, body);
  return {
    ...info,
    // A letter that another system moved here, as SQS redrive does, carries neither.
    error: info.error ?? { name: 'Error', message: 'No error was recorded' },
    failedAt: info.failedAt ?? info.addedAt,
  };
}

async function revived(body: Buffer, fleet: Fleet | undefined): Promise<Buffer> {
  const envelope = tryDecodeEnvelope(body);
  if (!envelope) return body;
  if (envelope.meta.raw) return expandArgs({ args: envelope.args, zstd: envelope.meta.zstd });
  if (envelope.meta.keepResult) await fleet?.record({ key: `result:${envelope.id}`, value: null });
  // Its deadline has passed, or may have, and nobody is waiting for a reply any more.
  const over = { deadline: undefined, replyTo: undefined, replyBy: undefined };
  return encodeEnvelope(amend(envelope, { ...FRESH_START, ...over }));
}
