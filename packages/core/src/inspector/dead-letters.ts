import { AddRegistrar } from '../adds/registrar.ts';
import { expandArgs } from '../codec/args.ts';
import { amend, encodeEnvelope, FRESH_START, tryDecodeEnvelope } from '../codec/envelope.ts';
import type { DeadLetter, DeadLetterChange, DeadLetters } from '../model/inspector.ts';
import { resolvePage } from '../model/message-info.ts';
import { arrayOf, checkOptions, integer, mustBe, required, text } from '../model/options/check.ts';
import type { Results } from '../results/results.ts';
import type { Choice, DeadBody, DeadLetterStore } from '../store/dead-letter-store.ts';
import { describeBody } from './describe.ts';

interface RevivalParts {
  readonly results: Pick<Results, 'forget'>;
  readonly registrar: Pick<AddRegistrar, 'register'>;
}

export function deadLettersOf(store: DeadLetterStore, parts: RevivalParts): DeadLetters {
  return {
    async list(options) {
      const { items, cursor } = await store.list(resolvePage('dead.list', options));
      const letters: DeadLetter[] = [];
      for (const item of items) letters.push(await describeLetter(item));
      return { items: letters, cursor };
    },
    async retry(which) {
      const choice = resolveChoice('dead.retry', which);
      return summarise(choice, await store.retry(choice, (body) => revived(body, parts)));
    },
    async delete(which) {
      const choice = resolveChoice('dead.delete', which);
      return summarise(choice, await store.delete(choice));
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

async function revived(body: Buffer, { results, registrar }: RevivalParts): Promise<Buffer> {
  const envelope = tryDecodeEnvelope(body);
  if (!envelope) return body;
  const { raw, headers, zstd } = envelope.meta;
  // Another system's body goes back as it came, unless it needs its envelope to keep its attributes.
  if (raw && !headers) return expandArgs({ args: envelope.args, zstd });
  if (envelope.meta.keepResult) await results.forget(envelope.id);
  // Its deadline has passed, or may have, and nobody is waiting for a reply any more.
  const over = {
    deadline: undefined,
    replyTo: undefined,
    replyBy: undefined,
    invocations: undefined,
  };
  return encodeEnvelope(
    (await registrar.register(amend(envelope, { ...FRESH_START, ...over }))).envelope,
  );
}
