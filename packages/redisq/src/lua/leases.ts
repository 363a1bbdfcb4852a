import { script, type Script } from '../connection/script.ts';
import {
  CLOCK,
  ENQUEUE,
  EVEN_IF_FULL,
  FENCE,
  FORGET,
  KEYS,
  NOTE_LEASE,
  PROMOTE,
  READ_BODIES,
} from './helpers.ts';

/** Looks through one page of `held`, and puts the messages whose leases have ended in front. */
const SWEEP = `
local function sweep(now, cursor)
  if not cursor then redis.call('HDEL', meta, 'earliest') end
  local page = redis.call('HSCAN', held, cursor or '0', 'COUNT', 500)
  local entries, earliest = page[2], math.huge
  for i = #entries - 1, 1, -2 do
    local deadline = tonumber(string.match(entries[i + 1], '%d+$')) or 0
    if deadline > now then
      earliest = math.min(earliest, deadline)
    elseif redis.call('HDEL', held, entries[i]) == 1 then
      redis.call('HINCRBY', lapses, entries[i], 1)
      redis.call('LPUSH', ready, entries[i])
    end
  end
  redis.call('HDEL', meta, 'cursor')
  if page[1] ~= '0' then redis.call('HSET', meta, 'cursor', page[1]) end
  if earliest < math.huge then noteLease(earliest) end
  return page[1] ~= '0' and now or tonumber(redis.call('HGET', meta, 'earliest'))
end`;

const SKIP_GONE = `
local function skipGone(ids, found)
  local keptIds, keptBodies = {}, {}
  for i, count in ipairs(redis.call('HMGET', gone, unpack(ids))) do
    -- An id may come twice, so the count is read again.
    if count and redis.call('HEXISTS', gone, ids[i]) == 1 then
      if redis.call('HINCRBY', gone, ids[i], -1) == 0 then redis.call('HDEL', gone, ids[i]) end
      if redis.call('HINCRBY', meta, 'gone', -1) <= 0 then redis.call('HDEL', meta, 'gone') end
    else
      keptIds[#keptIds + 1] = ids[i]
      keptBodies[#keptIds] = found[i]
    end
  end
  return keptIds, keptBodies
end`;

/**
 * ARGV:   channel, token, max, lease
 * Result: the ms until there may be more (0: at once, -1: not without a wake-up),
 *         then the ids joined by newlines, their bodies, and their lapses if any message has some
 */
export const RESERVE: Script = script(
  KEYS,
  CLOCK,
  PROMOTE,
  READ_BODIES,
  NOTE_LEASE,
  SWEEP,
  SKIP_GONE,
  `
local now, max = clock(), tonumber(ARGV[3])
local state = redis.call('HMGET', meta, 'earliest', 'cursor', 'large')
local lapseAt = tonumber(state[1])
-- Leases with no note of the earliest mean that \`meta\` was lost.
local isSweepDue = state[2] or (lapseAt and lapseAt <= now) or (not lapseAt and redis.call('EXISTS', held) == 1)
if isSweepDue then lapseAt = sweep(now, state[2]) end
local changeAt = math.min(promote(now) or math.huge, lapseAt or math.huge)
local quiet = changeAt == math.huge and -1 or math.max(0, math.ceil(changeAt - now))

-- One more than is taken shows whether the list will be empty.
local ids = redis.call('LRANGE', ready, 0, max)
if #ids == 0 then
  if state[3] and redis.call('EXISTS', bodies) == 0 then redis.call('HDEL', meta, 'large') end
  return {quiet}
end
if #ids > max then ids[#ids], quiet = nil, 0 end
local found = state[3] and readBodies(bodies, ids) or redis.call('HMGET', bodies, unpack(ids))
if #found < #ids then quiet = 0 end
for i = #ids, #found + 1, -1 do ids[i] = nil end
redis.call('LTRIM', ready, #ids, -1)
if redis.call('EXISTS', gone) == 1 then ids, found = skipGone(ids, found) end
if #ids == 0 then return {quiet} end

local deadline = math.ceil(now + ARGV[4])
local lease, fields = ARGV[2] .. deadline, {}
for i, id in ipairs(ids) do fields[2 * i - 1], fields[2 * i] = id, lease end
redis.call('HSET', held, unpack(fields))
if not lapseAt or lapseAt <= now or deadline < lapseAt then noteLease(deadline) end
if quiet < 0 or quiet > deadline - now then quiet = math.ceil(deadline - now) end
local lapsed = redis.call('EXISTS', lapses) == 1 and redis.call('HMGET', lapses, unpack(ids))
return {quiet, table.concat(ids, '\\n'), found, lapsed}`,
);

/**
 * Hands back one page of what a reserve took whose reply never came.
 * ARGV:   channel, token, cursor
 * Result: the next cursor
 */
export const UNDO_RESERVE: Script = script(
  KEYS,
  ENQUEUE,
  `
local page = redis.call('HSCAN', held, ARGV[3], 'COUNT', 500)
local entries, ids = page[2], {}
for i = #entries - 1, 1, -2 do
  if string.find(entries[i + 1], ARGV[2], 1, true) == 1 and redis.call('HDEL', held, entries[i]) == 1 then
    ids[#ids + 1] = entries[i]
  end
end
enqueue('LPUSH', ids)
return page[1]`,
);

// The scripts below start with the ARGV that FENCE reads, and return the positions of lost leases.

/** Further ARGV: lease */
export const EXTEND: Script = script(
  KEYS,
  CLOCK,
  FENCE,
  NOTE_LEASE,
  EVEN_IF_FULL,
  `
local ids, positions, lost, leases = fence()
if #ids == 0 then return lost end
local deadline = math.ceil(clock() + ARGV[#ARGV])
local fields = {}
for i, id in ipairs(ids) do
  fields[2 * i - 1], fields[2 * i] = id, string.match(leases[positions[i]], '^.*:') .. deadline
end
redis.call('HSET', held, unpack(fields))
noteLease(deadline)
return lost`,
);

/** Further ARGV: each delay, then each new body or '' */
export const RELEASE: Script = script(
  KEYS,
  CLOCK,
  ENQUEUE,
  FENCE,
  `
local count = (#ARGV - 3) / 2
local ids, positions, lost = fence()
if #ids == 0 then return lost end
redis.call('HDEL', held, unpack(ids))
local now, front, scored, changed, fields = clock(), {}, {}, {}, {}
for i, id in ipairs(ids) do
  local delay, body = tonumber(ARGV[3 + positions[i]]), ARGV[3 + count + positions[i]]
  if delay > 0 then due(scored, now + delay, id) else front[#front + 1] = id end
  if body ~= '' then
    changed[#changed + 1] = id
    fields[2 * #changed - 1], fields[2 * #changed] = id, body
  end
end
if #changed > 0 then
  redis.call('HSET', bodies, unpack(fields))
  redis.call('HDEL', lapses, unpack(changed))
end
enqueue('LPUSH', front)
schedule(scored)
return lost`,
);

export const DELETE: Script = script(
  KEYS,
  FENCE,
  FORGET,
  `
local ids, _, lost = fence()
if #ids == 0 then return lost end
redis.call('HDEL', held, unpack(ids))
forget(ids)
return lost`,
);

/** Further ARGV: each body */
export const BURY: Script = script(
  KEYS,
  CLOCK,
  ENQUEUE,
  FENCE,
  FORGET,
  `
local ids, positions, lost = fence()
if #ids == 0 then return lost end
redis.call('HDEL', held, unpack(ids))
forget(ids)
local now, scored, fields = clock(), {}, {}
for i, id in ipairs(ids) do
  due(scored, now, id)
  fields[2 * i - 1], fields[2 * i] = id, ARGV[3 + positions[i]]
end
redis.call('HSET', deadBodies, unpack(fields))
redis.call('ZADD', dead, unpack(scored))
return lost`,
);
