import { createHash } from 'node:crypto';
import type { ById, Call, MessageState, StoredMessage } from '@taskq/core';
import { KeyedSequencer } from '@taskq/core/internal';
import type { Database, Request } from './database.ts';
import { changeEach, type PostgresDelivery } from './leases.ts';
import { bodyReader, BodyWriter } from './wire.ts';

/** A `bookmark` of `sql/look.ts`. */
interface Bookmark {
  readonly section: number;
  readonly position: number;
  /** A whole number, which may be too large for a `number`. */
  readonly micros: string;
  readonly group_name: string;
}

const CURSOR = /^([0-5]) (-?\d{1,16}) (-?\d{1,19}) ([\w-]*)$/;

interface PageData {
  items: { id: string; size: number; state: MessageState; time: number | null }[] | null;
  next: Bookmark | null;
}

export function postgresById(database: Database, maxBatch: number): ById<PostgresDelivery> {
  // Dead letters are listed in the order in which they have failed.
  const inOrder = new KeyedSequencer();
  return {
    bury: (name, burials, call) =>
      inOrder.run(name, () => changeEach(database, { operation: 'bury', name }, burials, call)),

    async find(name, ids, call) {
      const found = new Map<string, StoredMessage>();
      for (let args = ids.filter(isStorable); args.length > 0;) {
        const { items, next } = await readPage(database, { operation: 'find', name, args }, call);
        for (const item of items) found.set(item.id, item);
        args = next ? args.slice(next.position) : [];
      }
      return ids.map((id) => found.get(id));
    },

    async list(name, state, { limit, cursor }, call) {
      const args = { state, limit, after: bookmarkOf(cursor) };
      const { items, next } = await readPage(database, { operation: 'list', name, args }, call);
      return { items, cursor: next && cursorOf(next) };
    },

    requeue(name, from, changes, call) {
      const bodies = new BodyWriter();
      const messages = changes.map(({ id, body, oldBody }) => ({
        id,
        ...bodies.add(body),
        old_digest: oldBody && createHash('sha256').update(oldBody).digest('hex'),
      }));
      const args = { from, messages };
      return database.run({ operation: 'requeue', name, args, bytes: bodies.bytes }, call);
    },

    async remove(name, from, ids, call) {
      const args = { from, ids: ids.filter(isStorable) };
      const request = { operation: 'remove', name, args } as const;
      const states = new Map(await database.run<[string, MessageState][]>(request, call));
      return ids.map((id) => {
        const state = states.get(id);
        states.delete(id);
        return state;
      });
    },

    trimDead: (name, retention, call) =>
      database.run({ operation: 'trimDead', name, args: { ...retention, most: maxBatch } }, call),
  };
}

/** No message has any other id, and Postgres would refuse the whole call for it. */
function isStorable(id: string): boolean {
  return id.isWellFormed() && !id.includes('\0');
}

async function readPage(
  database: Database,
  request: Request,
  call: Call,
): Promise<{ items: StoredMessage[]; next: Bookmark | null }> {
  const { data, bytes } = await database.exchange<PageData>(request, call);
  const nextBody = bodyReader(bytes);
  const items = (data.items ?? []).map(({ id, size, state, time }) => ({
    id,
    body: nextBody(size),
    state,
    time: time ?? undefined,
  }));
  return { items, next: data.next };
}

/** A cursor that no list has given stands for the beginning, as on the other backends. */
function bookmarkOf(cursor: string | undefined): Bookmark | undefined {
  const [, section, position, micros, group] = CURSOR.exec(cursor ?? '') ?? [];
  if (!section || !position || !micros || group === undefined) return undefined;
  const group_name = Buffer.from(group, 'base64url').toString().replaceAll('\0', '');
  return { section: Number(section), position: Number(position), micros, group_name };
}

function cursorOf({ section, position, micros, group_name }: Bookmark): string {
  return [section, position, micros, Buffer.from(group_name).toString('base64url')].join(' ');
}
