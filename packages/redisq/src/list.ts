// Plain and placed messages are in different keys, and are listed as one.
import type { Call, MessageState, Page, PageRequest, StoredMessage } from '@taskq/core';
import { NORMAL_LEVEL, PRIORITIES } from '@taskq/core/internal';
import type { Script } from './connection/script.ts';
import { LIST_READY, LIST_RUNNING, LIST_TIMED } from './lua/manage.ts';
import { LIST_READY_PLACED } from './lua/v2/manage.ts';
import type { KeyList } from './queue-keys.ts';
import type { RedisQueue } from './redis-queue.ts';

type Listed = [cursor: Buffer | null, ids: Buffer[], bodies: (Buffer | null)[], times?: Buffer[]];

/** Lists one step of one part of the messages. The first step has the cursor `''`. */
type Part = (limit: number, cursor: string) => Promise<Step>;

interface Step {
  readonly items: Item[];
  /** `null` after the last step. */
  readonly cursor: string | null;
}

interface Item {
  readonly id: string;
  readonly body: Buffer;
  /** Exactly as Redis has it. */
  readonly score: Buffer | undefined;
}

/** The cursor of each part, or `null` once it is through. */
type Cursors = (string | null)[];

/** A page may be short, because a script reads only so many bytes. It is empty only at the end. */
export async function list(
  queue: RedisQueue,
  state: MessageState,
  { limit, cursor }: PageRequest,
  call: Call,
): Promise<Page<StoredMessage>> {
  const parts = partsOf(queue, state, call);
  const cursors = parseCursors(cursor, parts.length) ?? parts.map(() => '');
  const isTimed = state === 'delayed' || state === 'dead';
  const items = await (isTimed ? byTime : oneAfterAnother)(parts, cursors, limit);
  return {
    items: items.map(({ id, body, score }) => ({ id, body, state, time: toTime(score) })),
    cursor: cursors.every((each) => each === null) ? null : JSON.stringify(cursors),
  };
}

/** The body of the first plain message that is ready. */
export async function firstPlain(queue: RedisQueue, call: Call): Promise<Buffer | undefined> {
  const [, plain] = partsOf(queue, 'ready', call);
  for (let cursor: string | null = ''; plain && cursor !== null;) {
    const step: Step = await plain(1, cursor);
    if (step.items[0]) return step.items[0].body;
    cursor = step.cursor;
  }
  return undefined;
}

export function toTime(score: Buffer | undefined): number | undefined {
  return score && Math.floor(Number(score.toString()));
}

function partsOf(queue: RedisQueue, state: MessageState, call: Call): Part[] {
  const inKeys =
    (lua: Script, keys: KeyList): Part =>
    async (limit, cursor) => {
      const [, place = '', detail = ''] = /^([\d.]+):(.*)$/s.exec(cursor) ?? [];
      return toStep(
        await queue.run<Listed>(lua, keys, [limit, place, detail, state], call),
        'utf8',
      );
    };
  const inLanes =
    (from: number, to: number): Part =>
    async (limit, cursor) => {
      const args = [limit, cursor ? Buffer.from(cursor, 'base64url') : from, to];
      return toStep(await queue.run<Listed>(LIST_READY_PLACED, 'all', args, call), 'base64url');
    };
  if (state === 'ready') {
    const plain = inKeys(LIST_READY, 'plainIfAlone');
    return [inLanes(0, NORMAL_LEVEL), plain, inLanes(NORMAL_LEVEL, PRIORITIES.length)];
  }
  const lua = state === 'running' ? LIST_RUNNING : LIST_TIMED;
  return [inKeys(lua, 'plain'), inKeys(lua, 'placed')];
}

function toStep([cursor, ids, bodies, times]: Listed, encoding: BufferEncoding): Step {
  const items = bodies.map((body, index) => ({
    id: String(ids[index]),
    body: body ?? Buffer.alloc(0),
    score: times?.[index],
  }));
  return { items, cursor: cursor && cursor.toString(encoding) };
}

/** Moves the cursors on. */
async function oneAfterAnother(parts: Part[], cursors: Cursors, limit: number): Promise<Item[]> {
  const items: Item[] = [];
  for (const [index, part] of parts.entries()) {
    for (let cursor = cursors[index]; typeof cursor === 'string';) {
      // With the page full, this only finds out whether the part has anything.
      const room = limit - items.length;
      const step = await part(Math.max(1, room), cursor);
      if (room === 0 && step.items.length > 0) return items;
      items.push(...step.items);
      cursor = cursors[index] = step.cursor;
      if (cursor !== null && items.length > 0) return items;
    }
  }
  return items;
}

/** Moves the cursors on. */
async function byTime(parts: Part[], cursors: Cursors, limit: number): Promise<Item[]> {
  const steps = await Promise.all(
    parts.map(async (part, index): Promise<Step> => {
      const cursor = cursors[index];
      return typeof cursor === 'string' ? part(limit, cursor) : { items: [], cursor: null };
    }),
  );
  const timeOf = ({ items: [first] }: Step): number =>
    first ? Number(String(first.score)) : Infinity;
  // Once a step has run out before its part has, the next message by time is not known.
  const isKnown = (): boolean =>
    steps.every(({ items, cursor }) => items.length > 0 || cursor === null);
  const items: Item[] = [];
  while (items.length < limit && isKnown()) {
    const earliest = steps.reduce((best, step) => (timeOf(step) < timeOf(best) ? step : best));
    const item = earliest.items.shift();
    if (!item) break;
    items.push(item);
    cursors[steps.indexOf(earliest)] = `${String(item.score)}:${item.id}`;
  }
  for (const [index, step] of steps.entries()) {
    if (step.items.length === 0 && step.cursor === null) cursors[index] = null;
  }
  return items;
}

/** Undefined for the first page. A cursor that this did not make also starts from there. */
function parseCursors(cursor: string | undefined, count: number): Cursors | undefined {
  try {
    const cursors: unknown = JSON.parse(cursor ?? '');
    const isCursor = (each: unknown): boolean => each === null || typeof each === 'string';
    return Array.isArray(cursors) && cursors.length === count && cursors.every(isCursor)
      ? (cursors as Cursors)
      : undefined;
  } catch {
    return undefined;
  }
}
