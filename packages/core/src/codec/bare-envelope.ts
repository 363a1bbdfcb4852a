// Most envelopes have one shape: [1, id, task, args, addedAt], with short ASCII names and small args.
// Writing and reading that directly takes a third of the time. The bytes are what msgpackr gives.

/** An envelope without its `meta`. */
interface Bare {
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

  constructor(id: string, task: string, args: Buffer, addedAt: number, meta: M) {
    this.id = id;
    this.task = task;
    this.args = args;
    this.addedAt = addedAt;
    this.meta = meta;
  }
}

const FIVE_ITEMS = 0x95;
const SHORT_STRING = 0xa0;
const SHORT_BINARY = 0xc4;
const FLOAT = 0xcb;

/** Undefined if the envelope has another shape. */
export function writeBare({ id, task, args, addedAt }: Bare): Buffer | undefined {
  if (id.length > 31 || task.length > 31 || args.length > 255 || addedAt < 2 ** 32)
    return undefined;
  const body = Buffer.allocUnsafe(15 + id.length + task.length + args.length);
  body[0] = FIVE_ITEMS;
  body[1] = 1;
  const argsAt = 4 + id.length + task.length;
  if (!writeName(body, 2, id) || !writeName(body, 3 + id.length, task)) return undefined;
  body[argsAt] = SHORT_BINARY;
  body[argsAt + 1] = args.length;
  body.set(args, argsAt + 2);
  body[body.length - 9] = FLOAT;
  body.writeDoubleBE(addedAt, body.length - 8);
  return body;
}

/** The names that an envelope is expected to have. Comparing them is cheaper than decoding them. */
export type LikelyNames = Pick<Bare, 'id' | 'task'>;

/** Undefined if the body has another shape. */
export function readBare<M>(
  body: Buffer,
  meta: M,
  likely?: LikelyNames,
): (Bare & { meta: M }) | undefined {
  if (body[0] !== FIVE_ITEMS || body[1] !== 1) return undefined;
  const taskAt = endOfName(body, 2);
  const argsAt = endOfName(body, taskAt);
  const timeAt = argsAt + 2 + (body[argsAt + 1] ?? NaN);
  if (body[argsAt] !== SHORT_BINARY || body[timeAt] !== FLOAT || timeAt + 9 !== body.length)
    return undefined;
  const addedAt = body.readDoubleBE(timeAt + 1);
  if (!(Math.abs(addedAt) <= 8.64e15)) return undefined;
  const id = readName(body, 3, taskAt, likely?.id);
  const task = readName(body, taskAt + 1, argsAt, likely?.task);
  return new BareEnvelope(id, task, body.subarray(argsAt + 2, timeAt), addedAt, meta);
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
