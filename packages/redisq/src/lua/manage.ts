import { script, type Script } from '../connection/script.ts';
import { CLOCK, KEYS, PROMOTE, READ_BODIES } from './helpers.ts';

// These work on placed messages too, if they are given the keys of those. LIST_READY does not.

/**
 * ARGV:   channel, ids…
 * Result: for the first ids, up to about 4 MB, false or [state, body, time]
 */
export const FIND: Script = script(
  KEYS,
  CLOCK,
  `
local now, found, bytes = clock(), {}, 0
local function find(id)
  local body = redis.call('HGET', bodies, id)
  if not body then
    local time = redis.call('ZSCORE', dead, id)
    return time and {'dead', redis.call('HGET', deadBodies, id) or '', time}
  end
  if redis.call('HEXISTS', held, id) == 1 then return {'running', body} end
  local time = redis.call('ZSCORE', delayed, id)
  if time and tonumber(time) > now then return {'delayed', body, time} end
  return {'ready', body}
end
for i = 2, #ARGV do
  found[i - 1] = find(ARGV[i])
  bytes = bytes + (found[i - 1] and #found[i - 1][2] or 0)
  if bytes > 4194304 then break end
end
return found`,
);

// The scripts below list one step. Their ARGV is channel, limit, and the two halves of a cursor.
// Their result is the next cursor or false, the ids, their bodies, and their times if they have any.

/**
 * The cursor is an offset. Due messages are made ready first, as a consumer would. If the last key, the
 * placed `meta`, exists, some of them may be parked, and LIST_READY_PLACED has seen to that.
 */
export const LIST_READY: Script = script(
  KEYS,
  CLOCK,
  PROMOTE,
  READ_BODIES,
  `
local offset, limit = tonumber(ARGV[3]) or 0, tonumber(ARGV[2])
if redis.call('LLEN', ready) <= offset + limit and redis.call('EXISTS', KEYS[#KEYS]) == 0 then promote(clock()) end
local skipped = math.min(tonumber(redis.call('HGET', meta, 'gone')) or 0, 1000)
local page = redis.call('LRANGE', ready, offset, offset + limit + skipped - 1)
local ids, offsets, seen = {}, {}, {}
for i, id in ipairs(page) do
  local live = redis.call('HEXISTS', gone, id) == 0 or (not seen[id]
    and redis.call('HEXISTS', bodies, id) == 1 and not redis.call('ZSCORE', delayed, id))
  seen[id] = true
  if live and #ids < limit then
    ids[#ids + 1] = id
    offsets[#ids] = offset + i
  end
end
local found = readBodies(bodies, ids)
local after = (#found < #ids or #ids == limit) and offsets[#found] or offset + #page
return {after < redis.call('LLEN', ready) and after .. ':', ids, found}`,
);

/** The cursor is that of HSCAN, and how many of its page to skip. */
export const LIST_RUNNING: Script = script(
  KEYS,
  READ_BODIES,
  `
local cursor, skip = ARGV[3] ~= '' and ARGV[3] or '0', tonumber(ARGV[4]) or 0
local page = redis.call('HSCAN', held, cursor, 'COUNT', 200)
local size, ids = #page[2] / 2, {}
for i = skip + 1, math.min(size, skip + ARGV[2]) do ids[#ids + 1] = page[2][2 * i - 1] end
local found = readBodies(bodies, ids)
if skip + #found < size then return {cursor .. ':' .. (skip + #found), ids, found} end
return {page[1] ~= '0' and page[1] .. ':0', ids, found}`,
);

/** The cursor is the time and the id of the last message. ARGV[5] is 'delayed' or 'dead'. */
export const LIST_TIMED: Script = script(
  KEYS,
  CLOCK,
  READ_BODIES,
  `
local set, hash, start = dead, deadBodies, 0
if ARGV[5] == 'delayed' then
  set, hash, start = delayed, bodies, redis.call('ZCOUNT', delayed, '-inf', clock())
end
if tonumber(ARGV[3]) then
  local stillThere = redis.call('ZSCORE', set, ARGV[4]) == ARGV[3]
  start = math.max(start, stillThere and redis.call('ZRANK', set, ARGV[4]) + 1
    or redis.call('ZCOUNT', set, '-inf', '(' .. ARGV[3]))
end
local page, ids, times = redis.call('ZRANGE', set, start, start + ARGV[2] - 1, 'WITHSCORES'), {}, {}
for i = 1, #page / 2 do ids[i], times[i] = page[2 * i - 1], page[2 * i] end
local found = readBodies(hash, ids)
local more = #found > 0 and start + #found < redis.call('ZCARD', set)
return {more and times[#found] .. ':' .. ids[#found], ids, found, times}`,
);
