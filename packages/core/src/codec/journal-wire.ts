// How journal changes travel to a server's script and back: as plain objects, with all binary values joined into
// one buffer beside it. The Redis and Postgres coordinators share this.
import type { JournalChange, JournalEntry, JournalReply, JournalState } from '../ports/journals.ts';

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
      found: boolean[],
      headerSize: number,
      noteSize: number,
      ...entrySizes: number[],
    ]
  | false;

/** Stands for Infinity, which neither JSON nor Lua's numbers can carry. */
export const NEVER = -1;

const EMPTY = Buffer.alloc(0);

/** Each change becomes one flat object. A binary value becomes its start, from 1, and its size. */
export function encodeChanges(changes: readonly JournalChange[]): {
  args: object[];
  bytes: Buffer;
} {
  const values: Buffer[] = [];
  let total = 0;
  const place = (value: Buffer): number => {
    values.push(value);
    total += value.length;
    return total - value.length + 1;
  };
  const encodeEntry = ({ key, value, wakes }: JournalEntry): object => {
    const [start, size] = [place(value), value.length];
    if (typeof wakes === 'object')
      return { key, start, size, quorum: wakes.name, quorum_size: wakes.size };
    return wakes ? { key, start, size, wakes } : { key, start, size };
  };
  // Field by field, since most changes have few, and building all of them takes far longer.
  const args = changes.map((change, index) => {
    const { when, set } = change;
    const wire: Record<string, unknown> = { index, id: change.id };
    if (change.create) wire.creates = true;
    if (when?.run !== undefined) wire.if_run = when.run;
    if (when?.states) wire.if_states = when.states;
    if (when?.holder !== undefined) wire.if_holder = when.holder;
    if (when?.freeFor) wire.if_free_for = when.freeFor;
    if (when?.quietFrom !== undefined) wire.if_quiet_from = when.quietFrom;
    if (change.readFrom !== undefined) wire.read_from = change.readFrom;
    if (change.clear) wire.clears = true;
    if (change.append) wire.entries = change.append.map(encodeEntry);
    if (change.dueInIfWoken !== undefined) wire.due_in_if_woken = toWire(change.dueInIfWoken);
    if (change.lookFor) wire.look_for = change.lookFor;
    if (change.readHeader) wire.reads_header = true;
    if (!set) return wire;
    if (set.run !== undefined) wire.run = set.run;
    if (set.state) wire.state = set.state;
    if (set.holder !== undefined) wire.holder = set.holder;
    if (set.holdFor !== undefined) wire.hold_for = toWire(set.holdFor);
    if (set.header) [wire.header_start, wire.header_size] = [place(set.header), set.header.length];
    if (set.note) [wire.note_start, wire.note_size] = [place(set.note), set.note.length];
    if (set.dueIn !== undefined) wire.due_in = toWire(set.dueIn);
    if (set.expiresIn !== undefined) wire.expires_in = toWire(set.expiresIn);
    return wire;
  });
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

function toWire(time: number): number {
  return time === Infinity ? NEVER : Math.max(0, Math.ceil(time));
}
