import { script, type Script } from '../connection/script.ts';
import { CLOCK } from './helpers.ts';

/**
 * Each script gets one last key that is never written. Deleting it lets the script go on when Redis
 * is full, so that workers can still drain it under their limits.
 */
export const EVEN_IF_FULL = `
redis.call('DEL', KEYS[#KEYS])`;

/**
 * KEYS:   one per change
 * ARGV:   per change, a condition ('' for any, '-' for none, or '+' and a prefix),
 *         an action ('' to read, 'delete', 'keep' for ever, or a ttl), and a value
 * Result: each record as it was
 */
export const EXCHANGE: Script = script(`
local before, dirty = {}, false
for i = 1, #KEYS - 1 do
  local key, when, action, value = KEYS[i], ARGV[3 * i - 2], ARGV[3 * i - 1], ARGV[3 * i]
  local old = redis.call('GET', key)
  before[i] = old
  local matches = when == '' or (when == '-' and not old) or (old and '+' .. string.sub(old, 1, #when - 1) == when)
  if matches and action ~= '' then
    if not dirty then ${EVEN_IF_FULL} end
    dirty = true
    if action == 'delete' then redis.call('DEL', key)
    elseif action == 'keep' then redis.call('SET', key, value)
    else redis.call('SET', key, value, 'PX', action) end
  end
end
return before`);

/** Reads one page of marks, and deletes those that have expired. */
const SCAN_MARKS = `
local function scanMarks(cursor, count, now)
  local page, live = redis.call('HSCAN', KEYS[1], cursor, 'COUNT', count), {}
  for i = 1, #page[2], 2 do
    local expiry, value = string.match(page[2][i + 1], '^(%d+):(.*)$')
    if (tonumber(expiry) or 0) > now then
      live[#live + 1] = page[2][i]
      live[#live + 1] = value
    else
      redis.call('HDEL', KEYS[1], page[2][i])
    end
  end
  return {page[1], live}
end`;

/**
 * KEYS: the marks
 * ARGV: name, value, ttl, name, value, ttl…
 */
export const SET_MARKS: Script = script(
  CLOCK,
  SCAN_MARKS,
  EVEN_IF_FULL,
  `
local now = clock()
for i = 1, #ARGV, 3 do
  if ARGV[i + 2] == '0' then
    redis.call('HDEL', KEYS[1], ARGV[i])
  else
    redis.call('HSET', KEYS[1], ARGV[i], string.format('%.0f:', math.ceil(now + ARGV[i + 2])) .. ARGV[i + 1])
  end
end
-- Marks that nobody lists would otherwise stay for ever.
scanMarks(0, 10, now)`,
);

/**
 * KEYS:   the marks
 * ARGV:   cursor
 * Result: the next cursor, and [name, value, name, value…]
 */
export const LIST_MARKS: Script = script(
  CLOCK,
  SCAN_MARKS,
  `return scanMarks(ARGV[1], 1000, clock())`,
);

/**
 * KEYS:   the marks
 * ARGV:   names
 * Result: the value of each
 */
export const GET_MARKS: Script = script(
  CLOCK,
  `
local now, values = clock(), redis.call('HMGET', KEYS[1], unpack(ARGV))
for i = 1, #values do
  local expiry, value = string.match(values[i] or '', '^(%d+):(.*)$')
  values[i] = (tonumber(expiry) or 0) > now and value
end
return values`,
);

/**
 * In place of rate-limiter-flexible's script, whose windows are whole seconds.
 * KEYS:   the window
 * ARGV:   points, its length in whole seconds, the limit, its exact length in seconds
 * Result: the points taken in this window, the ms until it ends, and when that is
 */
export const TAKE_POINTS: Script = script(
  CLOCK,
  EVEN_IF_FULL,
  `
local per = string.format('%.0f', ARGV[4] * 1000)
redis.call('SET', KEYS[1], 0, 'PX', per, 'NX')
local taken, left = redis.call('INCRBY', KEYS[1], ARGV[1]), redis.call('PTTL', KEYS[1])
if left > tonumber(per) then
  redis.call('PEXPIRE', KEYS[1], per)
  left = tonumber(per)
end
return {taken, left, math.floor(clock() + left)}`,
);

/**
 * KEYS: the window
 * ARGV: points, the limit, the length of a window, when the one ends that the points came from
 */
export const RETURN_POINTS: Script = script(
  CLOCK,
  EVEN_IF_FULL,
  `
-- The end is known only to a millisecond or so, and the next window ends a whole length later.
local left = redis.call('PTTL', KEYS[1])
if left <= 0 or math.abs(clock() + left - ARGV[4]) >= ARGV[3] / 2 then return end
-- The count includes points that were asked for beyond the limit, and refused.
local taken = tonumber(redis.call('GET', KEYS[1]))
local kept = math.max(0, math.min(taken, tonumber(ARGV[2])) - ARGV[1])
redis.call('DECRBY', KEYS[1], string.format('%.0f', taken - kept))`,
);

/**
 * KEYS:   the time at which the next start is free
 * ARGV:   count, interval, horizon, gap
 * Result: how many were booked, the µs until the first, and the key's new value
 */
export const BOOK: Script = script(
  CLOCK,
  EVEN_IF_FULL,
  `
local now, interval, horizon = clock(), tonumber(ARGV[2]), tonumber(ARGV[3])
local startIn, granted = math.max(0, (tonumber(redis.call('GET', KEYS[1])) or 0) - now), 0
if startIn <= horizon then
  granted = math.min(tonumber(ARGV[1]), math.floor((horizon - startIn) / interval) + 1)
  local freeIn = startIn + granted * interval + ARGV[4]
  redis.call('SET', KEYS[1], now + freeIn, 'PX', math.ceil(freeIn) + 1)
end
return {granted, math.ceil(startIn * 1000), redis.call('GET', KEYS[1])}`,
);

/**
 * KEYS: the time at which the next start is free
 * ARGV: the ms to take off it, and the value that it must still have
 */
export const RETURN_BOOKINGS: Script = script(
  EVEN_IF_FULL,
  `
if redis.call('GET', KEYS[1]) == ARGV[2] then
  redis.call('SET', KEYS[1], ARGV[2] - ARGV[1], 'KEEPTTL')
end`,
);

/**
 * KEYS:   one hash of holders per request
 * ARGV:   per request: holder, limit, busy, wanted, lease, patience
 * Result: per request: the slots allowed, and 1 if another holder is waiting
 */
export const SYNC_SLOTS: Script = script(
  CLOCK,
  EVEN_IF_FULL,
  `
local now = clock()

-- The most that everyone can have, and how many slots that leaves.
local function evenShare(limit, demands)
  table.sort(demands)
  local left, unserved = limit, #demands
  for _, demand in ipairs(demands) do
    if demand * unserved > left then return math.floor(left / unserved), left % unserved end
    left, unserved = left - demand, unserved - 1
  end
  return limit, 0
end

local function sync(key, name, limit, busy, wanted, lease, patience)
  local entries = redis.call('HGETALL', key)
  local before, others, demands, free, lastTurn, contended = nil, {}, {wanted}, limit, 0, 0
  for i = 1, #entries, 2 do
    local holder = cjson.decode(entries[i + 1])
    lastTurn = math.max(lastTurn, holder.turn)
    if entries[i] == name then
      before = holder
    elseif holder.holdsUntil <= now then
      redis.call('HDEL', key, entries[i])
    else
      if holder.wantsUntil <= now then holder.wanted = holder.held end
      if holder.wanted > holder.held then contended = 1 end
      others[#others + 1], demands[#demands + 1], free = holder, holder.wanted, free - holder.held
    end
  end
  if wanted == 0 then
    redis.call('HDEL', key, name)
    return {0, contended}
  end

  local level, spare = evenShare(limit, demands)
  local turn = before and before.held <= level and before.turn or lastTurn + 1
  for _, other in ipairs(others) do
    if other.wanted > level and other.turn < turn then spare = spare - 1 end
  end
  local allowed = math.max(0, math.min(wanted, level + (spare > 0 and 1 or 0), free))
  redis.call('HSET', key, name, cjson.encode({
    held = math.max(busy, allowed), wanted = wanted, turn = turn,
    wantsUntil = math.ceil(now + patience), holdsUntil = math.ceil(now + lease),
  }))
  if redis.call('PTTL', key) < lease then redis.call('PEXPIRE', key, lease) end
  return {allowed, contended}
end

local grants = {}
for i = 1, #KEYS - 1 do
  local function number(offset) return tonumber(ARGV[6 * i - 6 + offset]) end
  grants[i] = sync(KEYS[i], ARGV[6 * i - 5], number(2), number(3), number(4), number(5), number(6))
end
return grants`,
);

/**
 * KEYS:   the counters
 * ARGV:   name, amount, name, amount…
 * Result: name, value, name, value…
 */
export const ADD_COUNTERS: Script = script(`
if #ARGV > 0 then ${EVEN_IF_FULL} end
for i = 1, #ARGV, 2 do redis.call('HINCRBY', KEYS[1], ARGV[i], ARGV[i + 1]) end
return redis.call('HGETALL', KEYS[1])`);

/**
 * Where the ACL allows no channels, the listeners poll, so a refusal is no failure.
 * ARGV: channel, messages…
 */
export const PUBLISH: Script = script(`
for i = 2, #ARGV do redis.pcall('PUBLISH', ARGV[1], ARGV[i]) end`);
