import type { Adapter, Call, Coordinator, Marks, Rates, Records } from '@taskq/core';
import type { PostgresPool } from './connection/server.ts';
import { Database } from './database.ts';
import { postgresDiagnosis } from './diagnosis.ts';
import { postgresArchives, postgresTallies } from './history.ts';
import { postgresJournals } from './journals.ts';
import { Notifications } from './notifications.ts';
import { configFrom, type PostgresOptions } from './options.ts';
import { SignalRows } from './signals.ts';
import { PAGE } from './sql/coordination.ts';
import { bodyReader, BodyWriter, escapeText, unescapeText } from './wire.ts';

/**
 * Keeps the state that all processes share in Postgres: limits, `once` keys and results. The messages
 * can be on any backend.
 */
export function postgresCoordinator(
  postgres: string | PostgresPool,
  options?: PostgresOptions,
): Adapter<Coordinator> {
  const config = configFrom('postgresCoordinator', postgres, options);
  return {
    load: () => config.server.loadPoolClass(),
    open(context) {
      const database = new Database(config, context);
      return coordinatorOn(database, new Notifications(database, config.server));
    },
  };
}

/** Its `close` closes both parts. */
export function coordinatorOn(database: Database, notifications: Notifications): Coordinator {
  const signals = new SignalRows(database, notifications);
  return {
    name: 'Postgres',
    records: records(database),
    marks: marks(database),
    signals,
    rates: rates(database),
    journals: postgresJournals(database),
    tallies: postgresTallies(database),
    archives: postgresArchives(database),
    diagnosis: postgresDiagnosis(database),
    slots: {
      sync: (name, args, call) => database.run({ operation: 'syncSlots', name, args }, call),
    },
    counters: {
      add: (name, args, call) => database.run({ operation: 'addCounters', name, args }, call),
    },
    async close() {
      signals.close();
      await Promise.all([notifications.close(), database.close()]);
    },
  };
}

function records(database: Database): Records {
  const exchange: Records['exchange'] = async (name, changes, call) => {
    const values = new BodyWriter();
    const args = changes.map(({ key, when, value, ttl }, index) => ({
      index,
      key: escapeText(key),
      if_absent: when === null || undefined,
      if_begins: typeof when === 'string' ? Buffer.from(when).toString('hex') : undefined,
      deletes: value === null || undefined,
      ...(value && values.add(value)),
      ttl,
    }));
    const { data, bytes } = await database.exchange<{
      sizes: (number | null)[] | null;
      left: number[];
    }>({ operation: 'exchange', name, args, bytes: values.bytes }, call);
    const nextValue = bodyReader(bytes);
    const before = (data.sizes ?? []).map((size) => (size === null ? undefined : nextValue(size)));
    if (data.left.length === 0) return before;
    const rest = await exchange(
      name,
      data.left.flatMap((index) => changes[index] ?? []),
      call,
    );
    for (const index of data.left) before[index] = rest.shift();
    return before;
  };
  return { exchange };
}

function marks(database: Database): Marks {
  return {
    set(name, items, call) {
      const args = items.map((mark) => ({
        name: escapeText(mark.name),
        value: escapeText(mark.value),
        ttl: mark.ttl,
      }));
      return database.run({ operation: 'setMarks', name, args }, call);
    },
    async get(name, names, call) {
      const request = { operation: 'getMarks', name, args: names.map(escapeText) } as const;
      const values = await database.run<(string | null)[]>(request, call);
      return values.map((value) => (value === null ? undefined : unescapeText(value)));
    },
    async list(name, call) {
      const all = new Map<string, string>();
      for (let from: string | undefined = ''; from !== undefined;) {
        const request = { operation: 'listMarks', name, args: { from } } as const;
        const page: [string, string][] = await database.run(request, call);
        for (const [mark, value] of page) all.set(unescapeText(mark), unescapeText(value));
        from = page[PAGE - 1]?.[0];
      }
      return all;
    },
  };
}

function rates(database: Database): Rates {
  const grant =
    <T>(operation: 'takeTokens' | 'book') =>
    async (name: string, args: { returnable?: boolean | undefined }, call: Call): Promise<T> => {
      const answer = await database.run<{ receipt?: string }>({ operation, name, args }, call);
      if (!args.returnable) delete answer.receipt;
      return answer as T;
    };
  const giveBack =
    (operation: 'returnTokens' | 'returnBookings') =>
    (name: string, request: object, receipt: string, call: Call): Promise<void> =>
      database.run({ operation, name, args: { ...request, receipt } }, call);
  return {
    take: grant('takeTokens'),
    book: grant('book'),
    returnTokens: giveBack('returnTokens'),
    returnBookings: giveBack('returnBookings'),
  };
}
