import { AddRegistrar } from '../adds/registrar.ts';
import { expandArgs } from '../codec/args.ts';
import {
  amend,
  encodeEnvelope,
  FRESH_START,
  tryDecodeEnvelope,
  type Envelope,
} from '../codec/envelope.ts';
import { TaskqError } from '../model/errors.ts';
import type { DeadLetter, DeadLetterChange, DeadLetters } from '../model/inspector.ts';
import { resolvePage } from '../model/message-info.ts';
import { arrayOf, checkOptions, integer, mustBe, required, text } from '../model/options/check.ts';
import type { Results } from '../results/results.ts';
import type { Choice, DeadBody, DeadLetterStore } from '../store/dead-letter-store.ts';
import { noop } from '../util/async.ts';
import type { OptionalWorkflows } from '../workflows/workflows.ts';
import { describeBody } from './describe.ts';

export interface RevivalParts {
  readonly results: Pick<Results, 'forget'>;
  readonly registrar: Pick<AddRegistrar, 'register'>;
  readonly workflows: OptionalWorkflows;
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
      const refusals: TaskqError[] = [];
      const retried = await store.retry(choice, async (body) => {
        const next = await revivedBody(body, parts);
        if (Buffer.isBuffer(next)) return next;
        refusals.push(next);
        return undefined;
      });
      if (refusals.length > 0) throw refusalOf(refusals, retried.length);
      return summarise(choice, retried);
    },
    async delete(which) {
      const choice = resolveChoice('dead.delete', which);
      const deleted = await store.delete(choice);
      // Without this, a journal only stays for longer.
      await parts.workflows.available?.endings.deadLettersDeleted(deleted).catch(noop);
      return summarise(choice, deleted);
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

function refusalOf([first, ...others]: TaskqError[], retried: number): TaskqError {
  const rest =
    others.length + retried > 0
      ? `. Of the other letters, ${retried} were retried and ${others.length} refused`
      : '';
  return new TaskqError('INVALID_STATE', `${first?.message ?? ''}${rest}`);
}

/** Gives an error for a workflow that cannot go on from its failure. */
async function revivedBody(body: Buffer, parts: RevivalParts): Promise<Buffer | TaskqError> {
  const envelope = tryDecodeEnvelope(body);
  if (!envelope) return body;
  const { raw, headers, zstd } = envelope.meta;
  // Another system's body goes back as it came, unless it needs its envelope to keep its attributes.
  if (raw && !headers) return expandArgs({ args: envelope.args, zstd });
  if (envelope.meta.run === undefined) return encodeEnvelope(await revive(envelope, parts));
  const { revivals } = parts.workflows.require('Retrying a workflow');
  const reopened = await revivals.reopen(envelope, () => revive(envelope, parts));
  return reopened instanceof TaskqError ? reopened : encodeEnvelope(reopened);
}

/** The envelope with which a dead letter goes back into its queue. */
export async function revive(
  envelope: Envelope,
  { results, registrar }: RevivalParts,
): Promise<Envelope> {
  if (envelope.meta.keepResult) await results.forget(envelope.id);
  // Its deadline has passed, or may have. No requester or parent is waiting for it any more.
  const over = {
    deadline: undefined,
    replyTo: undefined,
    replyBy: undefined,
    parent: undefined,
    invocations: undefined,
  };
  return (await registrar.register(amend(envelope, { ...FRESH_START, ...over }))).envelope;
}
