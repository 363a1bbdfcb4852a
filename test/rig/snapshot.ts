import { Redis } from 'ioredis';

/** By key: its type, whether it expires, and its content with one character per byte. */
export type Snapshot = Record<string, { type: string; expires: boolean; content: string[] }>;

const COMMANDS: Record<string, { read: [string, ...string[]]; write: string }> = {
  string: { read: ['GET'], write: 'SET' },
  hash: { read: ['HGETALL'], write: 'HSET' },
  list: { read: ['LRANGE', '0', '-1'], write: 'RPUSH' },
  set: { read: ['SMEMBERS'], write: 'SADD' },
  zset: { read: ['ZRANGE', '0', '-1', 'WITHSCORES'], write: 'ZADD' },
};

function commandsFor(type: string): (typeof COMMANDS)[string] {
  const commands = COMMANDS[type];
  if (!commands) throw new Error(`A snapshot cannot hold a ${type}`);
  return commands;
}

export async function takeSnapshot(url: string): Promise<Snapshot> {
  const redis = new Redis(url, { protocol: 2 });
  const snapshot: Snapshot = {};
  for (const key of (await redis.keys('*')).sort()) {
    const type = await redis.type(key);
    const [command, ...args] = commandsFor(type).read;
    const reply = (await redis.callBuffer(command, key, ...args)) as Buffer | Buffer[];
    const content = [reply].flat().map((bytes) => bytes.toString('latin1'));
    snapshot[key] = { type, expires: (await redis.pttl(key)) >= 0, content };
  }
  redis.disconnect();
  return snapshot;
}

export async function restoreSnapshot(url: string, snapshot: Snapshot): Promise<void> {
  const redis = new Redis(url);
  for (const [key, { type, expires, content }] of Object.entries(snapshot)) {
    const values = content.map((text) => Buffer.from(text, 'latin1'));
    // ZADD takes the score first.
    await redis.call(
      commandsFor(type).write,
      key,
      ...(type === 'zset' ? values.reverse() : values),
    );
    if (expires) await redis.expire(key, 3600);
  }
  redis.disconnect();
}
