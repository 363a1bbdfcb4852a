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
  SKIP_GONE,
  SWEEP,
} from './helpers.ts';

/** What RESERVE gives in place of a time, if the queue has messages that it knows nothing of. */
export const HAS_MORE_KINDS = -2;

/**
 * KEYS:   the queue's, then the `meta` of its placed messages
 * ARGV:   channel, token, max, lease. With a max of 0, it only looks for more kinds of message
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
if redis.call('EXISTS', KEYS[#KEYS]) == 1 then return {${HAS_MORE_KINDS}} end
if ARGV[3] == '0' then return {-1} end
local now, max = clock(), tonumber(ARGV[3])
local lapseAt, isLarge = sweepIfDue(now, function(ids) redis.call('LPUSH', ready, unpack(ids)) end)
local changeAt = math.min(promote(now) or math.huge, lapseAt or math.huge)
local quiet = changeAt == math.huge and -1 or math.max(0, math.ceil(changeAt - now))

-- One more than is taken shows whether the list will be empty.
local ids = redis.call('LRANGE', ready, 0, max)
if #ids == 0 then
  if isLarge and redis.call('EXISTS', bodies) == 0 then redis.call('HDEL', meta, 'large') end
  return {quiet}
end
if #ids > max then ids[#ids], quiet = nil, 0 end
local found = isLarge and readBodies(bodies, ids) or redis.call('HMGET', bodies, unpack(ids))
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
