import type { Call } from '@taskq/core';
import { chunks } from '@taskq/core/internal';
import type { Connection } from './connection/connection.ts';
import type { Script } from './connection/script.ts';
import type { Argument } from './connection/server.ts';

/** Runs a script on keys of one scope, which are given without their stem. */
export type Run = <T>(
  lua: Script,
  scope: string,
  keys: string[],
  args: Argument[],
  call: Call,
) => Promise<T>;

/** `lua/coordination.ts` says what the last key is for. */
export function keysInScope(connection: Connection, scope: string, keys: string[]): string[] {
  const stem = connection.stem(scope);
  return [...keys, 'none'].map((key) => stem + key);
}

export function scopeRunner(connection: Connection): Run {
  return (lua, scope, keys, args, call) =>
    connection.run(lua, keysInScope(connection, scope, keys), args, call);
}

export function pairs(flat: Buffer[]): [string, string][] {
  return chunks(flat.map(String), 2) as [string, string][];
}

/** For the reply of HGETALL. */
export function numbersByName(flat: Buffer[]): Record<string, number> {
  return Object.fromEntries(pairs(flat).map(([name, value]) => [name, Number(value)]));
}
