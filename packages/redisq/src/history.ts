import type { Archives, Tallies } from '@taskq/core';
import { pack } from '@taskq/core/internal';
import {
  ADD_TALLIES,
  ARCHIVE_KEYS,
  GET_FROM_ARCHIVE,
  LIST_ARCHIVE,
  PUT_IN_ARCHIVE,
  READ_TALLIES,
} from './lua/history.ts';
import { numbersByName, type Run } from './scope-scripts.ts';

const tallyKey = (key: string): string => `tally:${key}`;

export function redisTallies(run: Run): Tallies {
  return {
    add(scope, additions, call) {
      const keys = additions.map(({ key }) => tallyKey(key));
      // As text, since Lua would write a large number with an exponent.
      const args = additions.map(({ ttl, amounts }) =>
        pack([ttl, ...Object.entries(amounts).flat()].map(String)),
      );
      return run(ADD_TALLIES, scope, keys, args, call);
    },
    async read(scope, keys, call) {
      const tallies = await run<Buffer[][]>(READ_TALLIES, scope, keys.map(tallyKey), [], call);
      return tallies.map(numbersByName);
    },
  };
}

export function redisArchives(run: Run): Archives {
  const keys = ARCHIVE_KEYS.map((key) => `archive:${key}`);
  return {
    put(scope, entries, { maxCount, maxAge }, call) {
      const args = [maxCount, maxAge, ...entries.flatMap(({ id, value }) => [id, value])];
      return run(PUT_IN_ARCHIVE, scope, keys, args, call);
    },
    async get(scope, ids, call) {
      const values = await run<(Buffer | null)[]>(GET_FROM_ARCHIVE, scope, keys, [...ids], call);
      return values.map((value) => value ?? undefined);
    },
    async list(scope, { limit, cursor = '+inf' }, call) {
      const args = [cursor, limit];
      const [items, next] = await run<[Buffer[], Buffer?]>(LIST_ARCHIVE, scope, keys, args, call);
      return { items, cursor: next?.toString() ?? null };
    },
  };
}
