import { BackendError, TaskqError, type Transaction, type Transactions } from '@taskq/core';
import { encodeChanges, messageOf, quote, TransactionEndedError } from '@taskq/core/internal';
import { decodeAdd, encodeAdd, type AddReply } from './add.ts';
import { serverErrorIn } from './connection/errors.ts';
import type { Database } from './database.ts';
import { quoteIdentifier } from './sql/quote.ts';

type Row = Record<string, string | null | undefined>;

/** The last add under way on each client. A `pg` client takes one query at a time, whatever its queue. */
const lastAdds = new WeakMap<Transaction, Promise<unknown>>();

/**
 * An add takes two statements: the first asks which transaction it is in, and the second stores only
 * in that one. Otherwise an add that comes after a ROLLBACK, or with no BEGIN, would commit by itself.
 */
export function postgresTransactions(database: Database): Transactions {
  const identify = 'SELECT pg_current_xact_id()::text AS id, current_database()::text AS database';
  const store = `SELECT ${quoteIdentifier(database.schema)}.add_in_transaction($1, $2, $3, $4) AS reply`;
  const createJournals = `SELECT ${quoteIdentifier(database.schema)}.create_journals_in_transaction($1, $2, $3, $4)`;
  return {
    add(queue, messages, transaction, call) {
      const add = async (): Promise<AddReply> => {
        call.signal.throwIfAborted();
        // This comes first, since the client may be in another transaction once the schema is ready.
        const theirs = await query(transaction, identify, [], 'no');
        const ours = (await database.prepare(call)).database;
        if (theirs.database !== ours) throw otherDatabase(theirs.database ?? '', ours);
        call.signal.throwIfAborted();
        const { args, bytes } = encodeAdd(messages);
        const values = [theirs.id, database.prefix + queue, JSON.stringify(args), bytes];
        const { reply } = await query(transaction, store, values, 'unknown');
        if (typeof reply !== 'string') throw new TransactionEndedError();
        const outcomes = JSON.parse(reply) as AddReply;
        const journals = messages.flatMap(({ journal }, index) =>
          journal && !outcomes?.[index] ? [journal] : [],
        );
        if (journals.length > 0) {
          const changes = encodeChanges(journals);
          const rest = [JSON.stringify(changes.args), changes.bytes];
          await query(transaction, createJournals, [...values.slice(0, 2), ...rest], 'unknown');
        }
        return outcomes;
      };
      return inTurn(transaction, add).then((reply) => decodeAdd(messages, reply));
    },
  };
}

function inTurn<T>(transaction: Transaction, add: () => Promise<T>): Promise<T> {
  const adding = (lastAdds.get(transaction) ?? Promise.resolve()).then(add, (error: unknown) => {
    if (error instanceof TransactionEndedError) throw error;
    return add();
  });
  const forget = (): void => {
    if (lastAdds.get(transaction) === adding) lastAdds.delete(transaction);
  };
  lastAdds.set(transaction, adding);
  adding.then(forget, forget);
  return adding;
}

/** `ifUnanswered` says whether the statement may have stored something, should its answer be lost. */
async function query(
  transaction: Transaction,
  text: string,
  values: unknown[],
  ifUnanswered: 'no' | 'unknown',
): Promise<Row> {
  try {
    const { rows } = await transaction.query(text, values);
    return rows[0] as Row;
  } catch (error) {
    // The server's own error has the code by which a caller decides to run its transaction again.
    const cause = serverErrorIn(error);
    throw new BackendError(`Postgres: ${messageOf(cause ?? error)}`, {
      cause: cause ?? error,
      retryable: false,
      applied: cause ? 'no' : ifUnanswered,
    });
  }
}

function otherDatabase(theirs: string, ours: string): TaskqError {
  return new TaskqError(
    'INVALID_OPTION',
    `Its "transaction" is in the database ${quote(theirs)}, and the queue is in ${quote(ours)}`,
  );
}
