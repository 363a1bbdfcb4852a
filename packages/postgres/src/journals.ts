import type { Call, JournalChange, JournalReply, Journals, JournalState } from '@taskq/core';
import { decodeReplies, encodeChanges, type WireReply } from '@taskq/core/internal';
import type { Database } from './database.ts';
import { BodyWriter, escapeText } from './wire.ts';

type Appended = [index: number, run: string, state: JournalState, heldFor: number, bytes: number];

const EMPTY = Buffer.alloc(0);

export function postgresJournals(database: Database): Journals {
  return {
    change: (name, changes, call) => change(database, name, changes, call, true),

    async takeDue(name, args, call) {
      const { ids, nextIn } = await database.run<{ ids: string[]; nextIn: number | null }>(
        { operation: 'takeDueJournals', name, args },
        call,
      );
      return { ids, nextIn: Math.max(0, nextIn ?? Infinity) };
    },

    async list(name, { limit, cursor = '' }, call) {
      const args = { after: escapeText(cursor.toWellFormed()), count: limit + 1 };
      const ids = await database.run<string[]>({ operation: 'listJournals', name, args }, call);
      const items = ids.slice(0, limit);
      return { items, cursor: ids.length > limit ? (items.at(-1) ?? null) : null };
    },
  };
}

/** With `mayShortcut`, plain appends are first tried in the quick way of `append_plainly`. */
async function change(
  database: Database,
  name: string,
  changes: readonly JournalChange[],
  call: Call,
  mayShortcut: boolean,
): Promise<(JournalReply | undefined)[]> {
  const counts = new Map<string, number>();
  for (const { id } of changes) counts.set(id, (counts.get(id) ?? 0) + 1);
  const isPlain = (each: JournalChange): boolean =>
    mayShortcut && counts.get(each.id) === 1 && isPlainAppend(each);
  const plain = changes.filter(isPlain);
  const others = changes.filter((each) => !isPlain(each));

  const { args, bytes } = encodeChanges(others);
  const values = new BodyWriter();
  values.add(bytes);
  const appends = plain.map(({ id, when, readFrom, append, set }, index) => {
    const { key = '', value = EMPTY } = append?.[0] ?? {};
    const { start, size } = values.add(value);
    const { run = '', holder } = when ?? {};
    return { index, id, run, holder, position: readFrom, hold_for: set?.holdFor, key, start, size };
  });
  const reply = await database.exchange<{
    replies: WireReply[] | null;
    appended: Appended[] | null;
  }>(
    { operation: 'changeJournals', name, args: { changes: args, appends }, bytes: values.bytes },
    call,
  );

  const replies = new Map<JournalChange | undefined, JournalReply | undefined>();
  decodeReplies(reply.data.replies ?? [], reply.bytes).forEach((each, index) =>
    replies.set(others[index], each),
  );
  for (const appended of reply.data.appended ?? []) {
    const made = plain[appended[0]] as JournalChange;
    replies.set(made, replyToAppend(made, appended));
  }
  const left = plain.filter((each) => !replies.has(each));
  const later = left.length > 0 ? await change(database, name, left, call, false) : [];
  later.forEach((each, index) => replies.set(left[index], each));
  return changes.map((each) => replies.get(each));
}

function isPlainAppend({ when, readFrom, append, set = {}, ...rest }: JournalChange): boolean {
  return (
    append?.length === 1 &&
    !append[0]?.wakes &&
    readFrom !== undefined &&
    when?.holder !== undefined &&
    (when.states ?? when.freeFor ?? when.quietFrom) === undefined &&
    !(rest.create === true || rest.clear === true || rest.readHeader === true || rest.lookFor) &&
    Object.keys(set).every((field) => field === 'holdFor')
  );
}

function replyToAppend(
  { when, readFrom = 0 }: JournalChange,
  [, run, state, heldFor, bytes]: Appended,
): JournalReply {
  return {
    applied: true,
    entries: [],
    appended: 1,
    run,
    state,
    holder: when?.holder ?? '',
    heldFor,
    size: readFrom + 1,
    bytes,
    found: [],
    header: EMPTY,
    note: EMPTY,
  };
}
