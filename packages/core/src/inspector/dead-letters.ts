import { packValue } from '../codec/args.ts';
import { quote, TaskqError } from '../model/errors.ts';
import type { DeadLetter, DeadLetterChange, DeadLetters } from '../model/inspector.ts';
import type { QueueInspector } from '../model/interfaces.ts';
import { filterChecks, resolveListing, type MessageStatus } from '../model/message-info.ts';
import {
  anything,
  arrayOf,
  checkOptions,
  integer,
  invalidOption,
  mustBe,
  required,
  text,
} from '../model/options/check.ts';
import type { Choice, DeadBody, DeadLetterStore } from '../store/dead-letter-store.ts';
import { noop } from '../util/async.ts';
import { summariseDead } from './dead-summary.ts';
import { describeBody } from './describe.ts';
import { matcherFor, NO_ERROR } from './filter.ts';
import { revivedBody, type RevivalParts } from './revival.ts';

export function deadLettersOf(store: DeadLetterStore, parts: RevivalParts): DeadLetters {
  return {
    async list(options) {
      const { page, filter } = resolveListing('dead.list', options);
      const { items, cursor } = await store.list(page, matcherFor(filter, NO_ERROR));
      const letters: DeadLetter[] = [];
      for (const item of items) letters.push(await describeLetter(item));
      return { items: letters, cursor };
    },
    summary: (options) => summariseDead(store, options),
    async retry(which, options) {
      const choice = resolveChoice('dead.retry', which);
      const newArgs = resolveArgs(choice, options);
      if (newArgs && 'ids' in choice && !parts.store.canLookUp)
        await checkUnique(store, choice.ids);
      const refusals: TaskqError[] = [];
      const retried = await store.retry(choice, async (body) => {
        const next = await revivedBody(body, newArgs, parts);
        if (!(next instanceof TaskqError)) return next;
        refusals.push(next);
        return undefined;
      });
      if (refusals.length > 0) throw refusalOf(refusals, retried.length);
      return summarise(choice, retried);
    },
    async delete(which) {
      const choice = resolveChoice('dead.delete', which);
      const deleted = await store.delete(choice);
      // Without these, a journal or a trail only stays for longer.
      await Promise.all([
        parts.workflows.available?.endings.deadLettersDeleted(deleted).catch(noop),
        parts.trails?.deadLettersDeleted(deleted),
      ]);
      return summarise(choice, deleted);
    },
  };
}

/** Also on a backend that cannot look a message up, where it searches the dead letters. */
export async function findDeadLetter(
  queue: QueueInspector,
  id: string,
): Promise<MessageStatus | undefined> {
  const status = await queue.get(id).catch((error: unknown) => {
    if (error instanceof TaskqError && error.code === 'UNSUPPORTED') return 'unknown' as const;
    throw error;
  });
  if (status !== 'unknown' && status?.state !== 'dead') return undefined;
  if (status !== 'unknown' && 'args' in status) return status;
  // Other letters may have the id in their args, or as a part of their own.
  const { items } = await queue.dead.list({ search: id, limit: 1000 });
  const letter = items.find((each) => each.id === id);
  return letter && { ...(status !== 'unknown' && status), ...letter, state: 'dead' };
}

function resolveChoice(where: string, which: unknown): Choice {
  if (which === 'all') return { limit: Infinity };
  if (Array.isArray(which)) return { ids: [...new Set(arrayOf(text)(which, `${where}: ids`))] };
  if (typeof which !== 'object') {
    throw mustBe(`${where}: the choice`, `an array of ids, { limit } or 'all'`, which);
  }
  const { limit, ...filter } = checkOptions(where, which, { limit: integer(1), ...filterChecks });
  if (Object.keys(filter).length === 0) return { limit: required(limit, where, 'limit') };
  return { limit: limit ?? Infinity, matches: matcherFor(filter, NO_ERROR) };
}

/** Gives the new args packed, if there are any. */
function resolveArgs(choice: Choice, options: unknown): Buffer | undefined {
  // `lists.map(queue.dead.retry)` passes an index here.
  if (typeof options === 'number') return undefined;
  const { args } = checkOptions('dead.retry', options, { args: anything });
  if (args === undefined) return undefined;
  if (!('ids' in choice) || choice.ids.length !== 1)
    throw invalidOption('dead.retry: "args" are for one dead letter, so give exactly one id');
  return packValue(args, 'args');
}

/** Where a store keeps copies, several adds of one id may have died. New args would replace those of all. */
async function checkUnique(
  store: DeadLetterStore,
  [wanted = '']: readonly string[],
): Promise<void> {
  const { items } = await store.list({ limit: 2 }, ({ id }) => Promise.resolve(id === wanted));
  if (items.length < 2) return;
  const message = `dead.retry: several dead letters have the id ${quote(wanted)}, so it is not clear which the args are for. Add a new job instead`;
  throw new TaskqError('INVALID_STATE', message);
}

function summarise(choice: Choice, changed: string[]): DeadLetterChange {
  const found = new Set('ids' in choice ? changed : []);
  const notFound = 'ids' in choice ? choice.ids.filter((id) => !found.has(id)) : [];
  return { count: changed.length, notFound };
}

async function describeLetter({ id, body }: DeadBody): Promise<DeadLetter> {
  const info = await describeBody(id, body);
  return { ...info, error: info.error ?? NO_ERROR, failedAt: info.failedAt ?? info.addedAt };
}

function refusalOf([first, ...others]: TaskqError[], retried: number): TaskqError {
  const rest =
    others.length + retried > 0
      ? `. Of the other letters, ${retried} were retried and ${others.length} refused`
      : '';
  return new TaskqError('INVALID_STATE', `${first?.message ?? ''}${rest}`);
}
