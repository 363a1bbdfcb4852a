// Each function turns the transaction of a query builder into the `transaction` option of an add.
// They name only the methods that they call, so none of the libraries has to be installed.
import type { Transaction } from '@taskq/core';
import { callback, hasMethods } from '@taskq/core/internal';

/** A parameter, unless it is inside a quoted name. */
const PARAMETER = /("[^"]*")|\$(\d+)/g;

/** Takes the `tx` of `db.transaction`, and the `sql` that `drizzle-orm` exports. */
export function fromDrizzle(
  tx: { execute(query: never): PromiseLike<unknown> },
  sql: (strings: TemplateStringsArray, ...values: unknown[]) => unknown,
): Transaction {
  hasMethods('a transaction of Drizzle', 'execute')(tx, 'fromDrizzle: the first argument');
  callback()(sql, "fromDrizzle: the second argument, which is drizzle-orm's sql,");
  return {
    async query(text, values) {
      const { pieces, parameters } = split(text, values);
      const result = await tx.execute(
        sql(Object.assign(pieces, { raw: pieces }), ...parameters) as never,
      );
      // With the postgres.js driver, the result is the list of rows.
      return Array.isArray(result) ? { rows: result } : (result as { rows: unknown[] });
    },
  };
}

/** Takes the `trx` of `db.transaction().execute`, or a controlled transaction. */
export function fromKysely(trx: {
  executeQuery(query: never): PromiseLike<{ rows: unknown[] }>;
}): Transaction {
  hasMethods('a transaction of Kysely', 'executeQuery')(trx, 'fromKysely: the argument');
  return {
    // This is what Kysely's CompiledQuery.raw returns.
    query: (sql, parameters) =>
      trx.executeQuery({
        sql,
        parameters,
        query: { kind: 'RawNode', sqlFragments: [sql], parameters: [] },
        queryId: { queryId: 'taskq' },
      } as never),
  };
}

/** Takes the `trx` of `knex.transaction`. */
export function fromKnex(trx: {
  raw(sql: string, bindings: never[]): PromiseLike<unknown>;
}): Transaction {
  hasMethods('a transaction of Knex', 'raw')(trx, 'fromKnex: the argument');
  return {
    async query(text, values) {
      const { pieces, parameters } = split(text, values);
      const sql = pieces.map((piece) => piece.replaceAll('?', '\\?')).join('?');
      return (await trx.raw(sql, parameters as never[])) as { rows: unknown[] };
    },
  };
}

/** The text between the parameters, and their values in the order in which they appear. */
function split(text: string, values: unknown[]): { pieces: string[]; parameters: unknown[] } {
  const [pieces, parameters]: [string[], unknown[]] = [[], []];
  let end = 0;
  for (const { 0: whole, 2: number, index } of text.matchAll(PARAMETER)) {
    if (number === undefined) continue;
    pieces.push(text.slice(end, index));
    parameters.push(values[Number(number) - 1]);
    end = index + whole.length;
  }
  return { pieces: [...pieces, text.slice(end)], parameters };
}
