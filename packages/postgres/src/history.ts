import type { Archives, Tallies } from '@taskq/core';
import type { Database } from './database.ts';
import { bodyReader, BodyWriter, escapeText, unescapeText } from './wire.ts';

type Amounts = Readonly<Record<string, number>>;

function renamed(amounts: Amounts, rename: (name: string) => string): Amounts {
  return Object.fromEntries(Object.entries(amounts).map(([name, sum]) => [rename(name), sum]));
}

export function postgresTallies(database: Database): Tallies {
  return {
    add(name, additions, call) {
      const args = additions.map((one) => ({ ...one, amounts: renamed(one.amounts, escapeText) }));
      return database.run({ operation: 'addTallies', name, args }, call);
    },
    async read(name, args, call) {
      const tallies = await database.run<Amounts[]>({ operation: 'readTallies', name, args }, call);
      return tallies.map((amounts) => renamed(amounts, unescapeText));
    },
  };
}

export function postgresArchives(database: Database): Archives {
  return {
    put(name, entries, retention, call) {
      const values = new BodyWriter();
      const slices = entries.map(({ id, value }) => ({ id: escapeText(id), ...values.add(value) }));
      const args = { ...retention, entries: slices };
      return database.run({ operation: 'putInArchive', name, args, bytes: values.bytes }, call);
    },
    async get(name, ids, call) {
      const { data, bytes } = await database.exchange<(number | null)[] | undefined>(
        { operation: 'getFromArchive', name, args: ids.map(escapeText) },
        call,
      );
      const nextValue = bodyReader(bytes);
      return (data ?? []).map((size) => (size === null ? undefined : nextValue(size)));
    },
    async list(name, { limit, cursor = String(Number.MAX_SAFE_INTEGER) }, call) {
      const { data, bytes } = await database.exchange<{
        sizes: number[] | null;
        next: string | null;
      }>({ operation: 'listArchive', name, args: { from: cursor, limit } }, call);
      return { items: (data.sizes ?? []).map(bodyReader(bytes)), cursor: data.next };
    },
  };
}
