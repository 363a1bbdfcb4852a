// Most envelopes have one shape: [1, id, task, args, addedAt], with short ASCII names and small args.
// Version 2 adds a level and a group. Writing and reading these directly takes a third of the time.
// The bytes are what msgpackr gives.
import { isPlain, levelOf, PRIORITIES, priorityAt } from '../model/priority.ts';
import type { Placement, Priority } from '../ports/groups.ts';

/** An envelope without its `meta`. */
interface Bare extends Placement {
  readonly id: string;
  readonly task: string;
  readonly args: Buffer;
  readonly addedAt: number;
}

/** A class, since one is made for each message. `docs/architecture.md` says why under Decisions. */
class BareEnvelope<M> implements Bare {
  readonly id: string;
  readonly task: string;
  readonly args: Buffer;
  readonly addedAt: number;
  readonly meta: M;
  group: string | undefined = undefined;
  priority: Priority | undefined = undefined;

  constructor(id: string, task: string, args: Buffer, addedAt: number, meta: M) {
    this.id = id;
    this.task = task;
    this.args = args;
    this.addedAt = addedAt;
    this.meta = meta;
  }
}

const FIVE_ITEMS = 0x95;
const SEVEN_ITEMS = 0x97;
const NIL = 0xc0;
const SHORT_STRING = 0xa0;
const SHORT_BINARY = 0xc4;
const FLOAT = 0xcb;

/** Undefined if the envelope has another shape. */
export function writeBare(envelope: Bare): Buffer | undefined {
  const { id, task, args, addedAt, group = '', priority } = envelope;
  if (id.length > 31 || task.length > 31 || group.length > 31) return undefined;
  if (args.length > 255 || addedAt < 2 ** 32) return undefined;
  const isPlaced = !isPlain(envelope);
  const argsAt = 4 + id.length + task.length;
  const levelAt = argsAt + 11 + args.length;
  const body = Buffer.allocUnsafe(isPlaced ? levelAt + 2 + group.length : levelAt);
  body[0] = isPlaced ? SEVEN_ITEMS : FIVE_ITEMS;
  body[1] = isPlaced ? 2 : 1;
  if (!writeName(body, 2, id) || !writeName(body, 3 + id.length, task)) return undefined;
  body[argsAt] = SHORT_BINARY;
  body[argsAt + 1] = args.length;
  body.set(args, argsAt + 2);
  body[levelAt - 9] = FLOAT;
  body.writeDoubleBE(addedAt, levelAt - 8);
  if (!isPlaced) return body;
  body[levelAt] = levelOf(priority);
  body[levelAt + 1] = NIL;
  return group === '' || writeName(body, levelAt + 1, group) ? body : undefined;
}

/** The names that an envelope is expected to have. Comparing them is cheaper than decoding them. */
export type LikelyNames = Pick<Bare, 'id' | 'task'>;

/** Undefined if the body has another shape. */
export function readBare<M>(
  body: Buffer,
  meta: M,
  likely?: LikelyNames,
): (Bare & { meta: M }) | undefined {
  const isPlaced = body[0] === SEVEN_ITEMS && body[1] === 2;
  if (!isPlaced && (body[0] !== FIVE_ITEMS || body[1] !== 1)) return undefined;
  const taskAt = endOfName(body, 2);
  const argsAt = endOfName(body, taskAt);
  const timeAt = argsAt + 2 + (body[argsAt + 1] ?? NaN);
  if (body[argsAt] !== SHORT_BINARY || body[timeAt] !== FLOAT) return undefined;
  const levelAt = timeAt + 9;
  if ((isPlaced ? endOfPlacement(body, levelAt) : levelAt) !== body.length) return undefined;
  const addedAt = body.readDoubleBE(timeAt + 1);
  if (!(Math.abs(addedAt) <= 8.64e15)) return undefined;
  const id = readName(body, 3, taskAt, likely?.id);
  const task = readName(body, taskAt + 1, argsAt, likely?.task);
  const envelope = new BareEnvelope(id, task, body.subarray(argsAt + 2, timeAt), addedAt, meta);
  if (!isPlaced) return envelope;
  envelope.priority = priorityAt(body[levelAt] as number);
  if (body[levelAt + 1] !== NIL) envelope.group = body.toString('latin1', levelAt + 2);
  return envelope;
}

/** NaN unless a level starts there, followed by nil or by a short ASCII group. */
function endOfPlacement(body: Buffer, at: number): number {
  if (!((body[at] ?? NaN) < PRIORITIES.length) || body[at + 1] === SHORT_STRING) return NaN;
  return body[at + 1] === NIL ? at + 2 : endOfName(body, at + 1);
}

function readName(body: Buffer, start: number, end: number, likely = ''): string {
  let isLikely = likely.length === end - start;
  for (let i = 0; isLikely && i < likely.length; i++)
    isLikely = body[start + i] === likely.charCodeAt(i);
  return isLikely ? likely : body.toString('latin1', start, end);
}

function writeName(body: Buffer, at: number, name: string): boolean {
  body[at] = SHORT_STRING + name.length;
  let all = 0;
  for (let i = 0; i < name.length; i++) all |= body[at + 1 + i] = name.charCodeAt(i);
  return all < 0x80;
}

/** NaN unless a short ASCII string starts there. */
function endOfName(body: Buffer, at: number): number {
  const length = (body[at] ?? NaN) - SHORT_STRING;
  if (!(length >= 0 && length < 32)) return NaN;
  for (let i = 1; i <= length; i++) if ((body[at + i] ?? 0x80) >= 0x80) return NaN;
  return at + 1 + length;
}
