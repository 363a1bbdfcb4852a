import { script, type Script } from '../connection/script.ts';
import { EVEN_IF_FULL } from './coordination.ts';
import { CLOCK } from './helpers.ts';

/**
 * KEYS: one hash per addition
 * ARGV: per addition, as MessagePack: [ttl, name, amount, name, amount…]
 */
export const ADD_TALLIES: Script = script(
  EVEN_IF_FULL,
  `
for i = 1, #KEYS - 1 do
  local addition = cmsgpack.unpack(ARGV[i])
  for j = 2, #addition, 2 do redis.call('HINCRBYFLOAT', KEYS[i], addition[j], addition[j + 1]) end
  redis.call('PEXPIRE', KEYS[i], addition[1])
end`,
);

/**
 * KEYS:   the tallies
 * Result: for each, [name, value, name, value…]
 */
export const READ_TALLIES: Script = script(`
local tallies = {}
for i = 1, #KEYS - 1 do tallies[i] = redis.call('HGETALL', KEYS[i]) end
return tallies`);

/** The keys of an archive, in the order in which its scripts get them. */
export const ARCHIVE_KEYS: readonly string[] = ['values', 'positions', 'expiries'];

const ARCHIVE = `
local ${ARCHIVE_KEYS.join(', ')} = unpack(KEYS, 1, ${ARCHIVE_KEYS.length})
local now = clock()
local function valueOf(id)
  return (tonumber(redis.call('ZSCORE', expiries, id)) or 0) > now and redis.call('HGET', values, id)
end`;

/** ARGV: maxCount, maxAge, id, value, id, value… */
export const PUT_IN_ARCHIVE: Script = script(
  CLOCK,
  ARCHIVE,
  EVEN_IF_FULL,
  `
local last = tonumber(redis.call('ZRANGE', positions, -1, -1, 'WITHSCORES')[2]) or 0
for i = 3, #ARGV, 2 do
  last = last + 1
  redis.call('HSET', values, ARGV[i], ARGV[i + 1])
  redis.call('ZADD', positions, last, ARGV[i])
  redis.call('ZADD', expiries, now + ARGV[2], ARGV[i])
end
local function dropUpTo(key, score)
  local ids = redis.call('ZRANGEBYSCORE', key, '-inf', score, 'LIMIT', 0, 1000)
  if #ids == 0 then return end
  redis.call('HDEL', values, unpack(ids))
  redis.call('ZREM', positions, unpack(ids))
  redis.call('ZREM', expiries, unpack(ids))
end
dropUpTo(positions, last - ARGV[1])
dropUpTo(expiries, now)
-- The keys of a queue that is no longer used end with their last entry.
for i = 1, #KEYS - 1 do
  if redis.call('PTTL', KEYS[i]) < tonumber(ARGV[2]) then redis.call('PEXPIRE', KEYS[i], ARGV[2]) end
end`,
);

/**
 * ARGV:   ids
 * Result: the value of each
 */
export const GET_FROM_ARCHIVE: Script = script(
  CLOCK,
  ARCHIVE,
  `
local found = {}
for i = 1, #ARGV do found[i] = valueOf(ARGV[i]) end
return found`,
);

/**
 * ARGV:   the highest position to list, and the most values
 * Result: up to about 4 MB of values, and the position of the next entry if there is one
 */
export const LIST_ARCHIVE: Script = script(
  CLOCK,
  ARCHIVE,
  `
local limit, page, bytes = tonumber(ARGV[2]), {}, 0
local scored = redis.call('ZREVRANGEBYSCORE', positions, ARGV[1], '-inf', 'WITHSCORES', 'LIMIT', 0, limit + 1)
for i = 1, #scored, 2 do
  if i > 2 * limit or bytes >= 4194304 then return {page, scored[i + 1]} end
  local value = valueOf(scored[i])
  if value then page[#page + 1], bytes = value, bytes + #value end
end
return {page}`,
);
