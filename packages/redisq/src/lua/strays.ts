// A stray is a message that is stored, and that no list or set points to. taskq makes none itself. They
// come from evicted or deleted keys, and from other producers that write only some of the keys.
import { script, type Script } from '../connection/script.ts';
import { CLOCK, ENQUEUE, KEYS } from './helpers.ts';

/**
 * KEYS:   those of the plain messages
 * Result: how many live messages are stored, how many are pointed to, and the same for the dead
 */
export const COUNT_POINTERS: Script = script(
  KEYS,
  `
local listed = redis.call('LLEN', ready) - (tonumber(redis.call('HGET', meta, 'gone')) or 0)
return {
  redis.call('HLEN', bodies), listed + redis.call('ZCARD', delayed) + redis.call('HLEN', held),
  redis.call('HLEN', deadBodies), redis.call('ZCARD', dead),
}`,
);

/** Gives the next cursor, and the ids of one step through a hash for which `isSuspect` is true. */
const scanFor = (hash: string): string => `
local page, ids = redis.call('HSCAN', ${hash}, ARGV[2], 'COUNT', 500), {}
for i = 1, #page[2], 2 do
  if isSuspect(page[2][i]) then ids[#ids + 1] = page[2][i] end
end
return {page[1], ids}`;

const IS_NOT_TIMED = `
local function isSuspect(id)
  return not redis.call('ZSCORE', delayed, id) and redis.call('HEXISTS', held, id) == 0
end`;

/** The plain messages that are neither delayed nor held. ARGV: channel, cursor */
export const SCAN_UNTIMED: Script = script(KEYS, IS_NOT_TIMED, scanFor('bodies'));

/** The dead letters that are not in the set of those. ARGV: channel, cursor */
export const SCAN_STRAY_LETTERS: Script = script(
  KEYS,
  `
local function isSuspect(id)
  return not redis.call('ZSCORE', dead, id)
end`,
  scanFor('deadBodies'),
);

/**
 * The placed messages that are neither held nor in a lane. `v2/places.ts` describes a lane's members.
 * KEYS: the bodies, held, places and lanes of the placed messages
 * ARGV: channel, cursor
 */
export const SCAN_STRAY_PLACED: Script = script(
  `
local bodies, held, places, lanes = unpack(KEYS)
local function isSuspect(id)
  local place = redis.call('HGET', places, id)
  if not place then return true end
  local rest = string.sub(place, 15) .. '\\255' .. string.sub(place, 3, 14) .. string.sub(place, 2, 2) .. id
  return redis.call('HEXISTS', held, id) == 0
    and not redis.call('ZSCORE', lanes, string.sub(place, 1, 1) .. rest)
    and not redis.call('ZSCORE', lanes, '9' .. rest)
end`,
  scanFor('bodies'),
);

/**
 * Decides in one step, since messages move while a scan goes on. Each id may cost a walk through the list.
 * ARGV:   channel, '1' to make them ready, ids…
 * Result: the ids that are strays
 */
export const CONFIRM_STRAYS: Script = script(
  KEYS,
  ENQUEUE,
  IS_NOT_TIMED,
  `
local strays = {}
for i = 3, #ARGV do
  local id = ARGV[i]
  if redis.call('HEXISTS', bodies, id) == 1 and isSuspect(id) and not redis.call('LPOS', ready, id, 'RANK', -1) then
    strays[#strays + 1] = id
  end
end
if ARGV[2] == '1' then
  -- Skips that were meant for entries of a list that has been lost would now skip these.
  for _, id in ipairs(strays) do
    local skips = redis.call('HGET', gone, id)
    if skips then
      redis.call('HDEL', gone, id)
      redis.call('HINCRBY', meta, 'gone', -skips)
    end
  end
  enqueue('RPUSH', strays)
end
return strays`,
);

/** ARGV: channel, ids… */
export const RELIST_LETTERS: Script = script(
  KEYS,
  CLOCK,
  `
for i = 2, #ARGV do
  if redis.call('HEXISTS', deadBodies, ARGV[i]) == 1 then redis.call('ZADD', dead, 'NX', clock(), ARGV[i]) end
end`,
);
