// How journal changes travel to a server's script and back: as JSON, with all binary values joined into
// one buffer beside it. The Redis and Postgres coordinators share this.
import type { JournalChange, JournalReply, JournalState } from '../ports/journals.ts';

/** A script's reply for one change. Its bytes are the header, the note, and then the entries. */
export type WireReply =
  | [
      applied: boolean,
      appended: number,
      run: string,
      state: JournalState,
      holder: string,
      heldFor: number,
      size: number,
      bytes: number,
      found: boolean,
      headerSize: number,
      noteSize: number,
      ...entrySizes: number[],
    ]
  | false;

/** Stands for Infinity, which JSON does not have. */
export const NEVER = -1;

const EMPTY = Buffer.alloc(0);

/** Each change becomes one flat object. A binary value becomes its start, from 1, and its size. */
export function encodeChanges(changes: readonly JournalChange[]): {
  args: object[];
  bytes: Buffer;
} {
  const values: Buffer[] = [];
  let total = 0;
  const place = (value: Buffer | undefined): number | undefined => {
    if (!value) return undefined;
    values.push(value);
    total += value.length;
    return total - value.length + 1;
  };
  const args = changes.map(({ when = {}, set = {}, ...change }, index) => ({
    index,
    id: change.id,
    creates: change.create === true || undefined,
    if_run: when.run,
    if_states: when.states,
    if_holder: when.holder,
    if_free_for: when.freeFor,
    if_quiet_from: when.quietFrom,
    read_from: change.readFrom,
    clears: change.clear === true || undefined,
    entries: change.append?.map(({ key, value, wakes }) => ({
      key,
      start: place(value),
      size: value.length,
      wakes: wakes === true || undefined,
      quorum: typeof wakes === 'object' ? wakes.name : undefined,
      quorum_size: typeof wakes === 'object' ? wakes.size : undefined,
    })),
    due_in_if_woken: toWire(change.dueInIfWoken),
    run: set.run,
    state: set.state,
    holder: set.holder,
    hold_for: set.holdFor,
    header_start: place(set.header),
    header_size: set.header?.length,
    note_start: place(set.note),
    note_size: set.note?.length,
    due_in: toWire(set.dueIn),
    expires_in: toWire(set.expiresIn),
    look_for: change.lookFor,
    reads_header: change.readHeader === true || undefined,
  }));
  return { args, bytes: Buffer.concat(values, total) };
}

export function decodeReplies(
  replies: readonly WireReply[],
  values: Buffer = EMPTY,
): (JournalReply | undefined)[] {
  let at = 0;
  const take = (size: number): Buffer => (size === 0 ? EMPTY : values.subarray(at, (at += size)));
  return replies.map((reply) => {
    if (!reply) return undefined;
    const [applied, appended, run, state, holder, heldFor, size, bytes, found, ...sizes] = reply;
    const [header = EMPTY, note = EMPTY, ...entries] = sizes.map(take);
    return {
      applied,
      appended,
      run,
      state,
      holder,
      heldFor,
      size,
      bytes,
      found,
      header,
      note,
      entries,
    };
  });
}

function toWire(time: number | undefined): number | undefined {
  if (time === undefined) return undefined;
  return time === Infinity ? NEVER : Math.max(0, Math.ceil(time));
}
