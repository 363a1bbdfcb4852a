import type { Adapter, AdapterContext, Backend, BackendCounts } from '@taskq/core';
import { KeyedSequencer, POSTGRES_LIMITS } from '@taskq/core/internal';
import { ownAdds } from './add.ts';
import { postgresById } from './by-id.ts';
import type { PostgresPool } from './connection/server.ts';
import { coordinatorOn } from './coordinator.ts';
import { Database } from './database.ts';
import { postgresGroups } from './groups.ts';
import { changeByFetch, changeEach, type PostgresDelivery } from './leases.ts';
import { Notifications } from './notifications.ts';
import { configFrom, type Config, type PostgresOptions } from './options.ts';
import { Reservers } from './reservers.ts';
import { postgresTransactions } from './transactions.ts';

/** Keeps messages in Postgres 13 or later. It takes a URL or a `pg` pool, and connects on first use. */
export function postgresBackend(
  postgres: string | PostgresPool,
  options?: PostgresOptions,
): Adapter<Backend> {
  const config = configFrom('postgresBackend', postgres, options);
  return { load: () => config.server.loadPoolClass(), open: (context) => open(config, context) };
}

function open(config: Config, context: AdapterContext): Backend<PostgresDelivery> {
  const database = new Database(config, context);
  const notifications = new Notifications(database, config.server);
  const reservers = new Reservers(database, notifications, context.clock);
  const coordinator = coordinatorOn(database, notifications);
  // Calls on two connections could overtake each other, which would change the order of messages.
  const handBacks = new KeyedSequencer();

  return {
    name: 'Postgres',
    limits: POSTGRES_LIMITS,
    approximate: false,
    claims: true,
    reportsReplaced: true,
    coordinator,
    diagnosis: coordinator.diagnosis,
    byId: postgresById(database, POSTGRES_LIMITS.maxBatch),
    groups: postgresGroups(database),
    parking: {
      unpark: (name, args, call) => database.run({ operation: 'unpark', name, args }, call),
    },
    transactions: postgresTransactions(database),

    add: ownAdds(database),

    async reserve(name, request, call) {
      // What is being handed back comes before what this would fetch.
      await handBacks.run(name, () => Promise.resolve());
      return reservers.reserve(name, request, call);
    },

    extend: (name, deliveries, lease, call) =>
      changeByFetch(database, { operation: 'extend', name, lease }, deliveries, call),
    release: (name, releases, call) =>
      handBacks.run(name, () =>
        changeEach(database, { operation: 'release', name }, releases, call),
      ),
    delete: (name, deliveries, call) =>
      changeByFetch(database, { operation: 'delete', name }, deliveries, call),

    async counts(name, call, enough) {
      type Counts = BackendCounts & { mayGoOn: boolean | null };
      const { mayGoOn, ...counts } = await database.run<Counts>(
        { operation: 'counts', name, args: { enough } },
        call,
      );
      // A consumer that is told that nothing is ready takes it that it has all that it has fetched.
      if (counts.ready === 0) await reservers.delivered(name);
      return { ...counts, ...(counts.ready !== 0 && !mayGoOn && { heldUp: true }) };
    },

    purge: (name, call) => database.run({ operation: 'purge', name }, call),

    async listQueues(call) {
      const { prefix } = database;
      return (await database.run<string[]>({ operation: 'listQueues' }, call))
        .filter((name) => name.startsWith(prefix) && !name.includes(':', prefix.length))
        .map((name) => name.slice(prefix.length));
    },

    close() {
      reservers.close();
      return coordinator.close();
    },
  };
}
