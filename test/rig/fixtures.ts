import { openFactory, type Factory, type OpenFactoryOptions } from 'taskq';
import { onTestFinished } from 'vitest';
import { FOR_TESTS, PostgresServer } from './postgres-server.ts';
import { Program } from './program.ts';
import { FaultyProxy } from './proxy.ts';
import { RedisServer } from './redis-server.ts';

// Each of these lasts until the end of the test that asks for it.

export async function startRedis(...config: string[]): Promise<RedisServer> {
  const redis = await RedisServer.start(config);
  onTestFinished(async () => {
    Program.killAll();
    await redis.stop();
  });
  return redis;
}

export async function startPostgres(settings: object = {}): Promise<PostgresServer> {
  const postgres = await PostgresServer.start({ ...FOR_TESTS, ...settings });
  onTestFinished(async () => {
    Program.killAll();
    await postgres.stop();
  });
  return postgres;
}

/** For `describe.each`: the backends that are their own coordinators, and outlast a process. */
export const SERVERS: [string, () => Promise<RedisServer | PostgresServer>][] = [
  ['Redis', () => startRedis()],
  ['Postgres', () => startPostgres()],
];

export async function proxyTo(port: number): Promise<FaultyProxy & { redisUrl: string }> {
  const proxy = await FaultyProxy.to(port);
  onTestFinished(() => proxy.stop());
  return Object.assign(proxy, { redisUrl: `redis://127.0.0.1:${proxy.port}` });
}

/** A factory that keeps what it logs. */
export async function connect(
  url: string,
  options?: OpenFactoryOptions,
): Promise<Factory & { logs: string[] }> {
  const logs: string[] = [];
  const log = (_fields: object, message: string): void => void logs.push(message);
  const factory = await openFactory(url, { logger: { warn: log, error: log }, ...options });
  onTestFinished(() => factory.close({ timeout: 0 }));
  return Object.assign(factory, { logs });
}

export function range(count: number): number[] {
  return Array.from({ length: count }, (_, index) => index);
}

/** Every way to take one of the choices for each key. */
export function product<T>(choices: { [K in keyof T]: readonly T[K][] }): T[] {
  return Object.entries<readonly unknown[]>(choices).reduce(
    (rows, [key, values]) => rows.flatMap((row) => values.map((v) => ({ ...row, [key]: v }))),
    [{} as T],
  );
}
