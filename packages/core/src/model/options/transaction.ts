import type { Transaction } from '../../ports/backend.ts';
import { hasMethods, invalidOption, type Check } from './check.ts';

const hasQuery = hasMethods<Transaction>(
  "a pg client, or the result of fromDrizzle, fromKysely or fromKnex from 'taskq/postgres'",
  'query',
);

export const transaction: Check<Transaction> = (value, label) => {
  const client = hasQuery(value, label);
  if ('totalCount' in client && 'connect' in client) {
    throw invalidOption(
      `${label} is a pool, which would commit the add by itself. Take a client with pool.connect(), and run BEGIN on that`,
    );
  }
  return client;
};
