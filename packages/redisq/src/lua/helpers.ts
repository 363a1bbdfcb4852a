// The pieces that the scripts of a queue are made of. `docs/format.md` describes the keys.

/** In the order that every script of a queue gets them. */
export const QUEUE_KEYS = [
  'ready',
  'delayed',
  'held',
  'dead',
  'bodies',
  'deadBodies',
  'lapses',
  'gone',
  'claims',
  'claimed',
  'meta',
] as const;

/** ARGV[1] is always the queue's wake-up channel. A plain message is announced there as ''. */
export const KEYS: string = `
local ${QUEUE_KEYS.join(', ')} = unpack(KEYS, 1, ${QUEUE_KEYS.length})
local announcement = ''`;

export const CLOCK = `
local function clock()
  local time = redis.call('TIME')
  return time[1] * 1000 + time[2] / 1000
end`;

/** A full Redis refuses a script only at its first write, and never refuses a delete. */
export const EVEN_IF_FULL = `
redis.call('HDEL', meta, '')`;

/** Consumers sleep only on an empty list, and only until the earliest due time that they saw. */
export const ENQUEUE = `
local function wake()
  redis.pcall('PUBLISH', ARGV[1], announcement)
end
local function enqueue(push, ids)
  if #ids > 0 and redis.call(push, ready, unpack(ids)) == #ids then wake() end
end
-- The fraction keeps the order of messages that are due in the same millisecond.
local function due(scored, time, id)
  scored[#scored + 1] = time + #scored / 8192
  scored[#scored + 1] = id
end
local function schedule(scored)
  if #scored == 0 then return end
  local before = redis.call('ZRANGE', delayed, 0, 0)[1]
  redis.call('ZADD', delayed, unpack(scored))
  if redis.call('ZRANGE', delayed, 0, 0)[1] ~= before then wake() end
end`;

/** Moves a bounded number of due messages to the ready list. Returns when the next one is due. */
export const PROMOTE = `
local function promote(now)
  local first = tonumber(redis.call('ZRANGE', delayed, 0, 0, 'WITHSCORES')[2])
  if not first or first > now then return first end
  local ids = redis.call('ZRANGEBYSCORE', delayed, '-inf', now, 'LIMIT', 0, 1000)
  redis.call('ZREMRANGEBYRANK', delayed, 0, #ids - 1)
  redis.call('RPUSH', ready, unpack(ids))
  return tonumber(redis.call('ZRANGE', delayed, 0, 0, 'WITHSCORES')[2])
end`;

/** While the field `large` of `meta` is absent, a whole batch can be read without measuring it. */
export const NOTE_SIZE = `
local function noteSize(body)
  if #body > 16384 then redis.call('HSET', meta, 'large', 1) end
end`;

/** Reads the bodies of the first ids, up to about 4 MB. A missing one is false. */
export const READ_BODIES = `
local function readBodies(hash, ids)
  local count, bytes = 0, 0
  while count < #ids and bytes < 4194304 do
    count = count + 1
    bytes = bytes + redis.call('HSTRLEN', hash, ids[count])
  end
  return count == 0 and {} or redis.call('HMGET', hash, unpack(ids, 1, count))
end`;

/**
 * Checks deliveries against `held`. ARGV[3] has their ids, joined by newlines. ARGV[2] has their
 * tokens, each followed by the number of deliveries in a row that have it, and a space.
 * Returns the ids still held, the position of each, the positions of the others, and all leases.
 */
export const FENCE = `
local function fence()
  local all, count = {}, 0
  for id in string.gmatch(ARGV[3], '[^\\n]+') do
    count = count + 1
    all[count] = id
  end
  local leases = redis.call('HMGET', held, unpack(all))
  local ids, positions, lost, kept, from, matched = {}, {}, {}, 0, 1, nil
  for token, times in string.gmatch(ARGV[2], '([^ ]*:)(%d+)') do
    for i = from, from + times - 1 do
      local lease = leases[i]
      -- The messages of one reserve have equal leases, so most need no search.
      if lease and (lease == matched or string.find(lease, token, 1, true) == 1) then
        kept, matched = kept + 1, lease
        ids[kept], positions[kept] = all[i], i
      else
        lost[#lost + 1] = i
      end
    end
    from, matched = from + times, nil
  end
  return ids, positions, lost, leases
end`;

/** The field `earliest` of `meta` is a time before which no lease ends. */
export const NOTE_LEASE = `
local function noteLease(deadline)
  local earliest = tonumber(redis.call('HGET', meta, 'earliest'))
  if not earliest or deadline < earliest then redis.call('HSET', meta, 'earliest', deadline) end
end`;

/**
 * Needs NOTE_LEASE. If a lease may have ended, `sweepIfDue` looks through one page of `held`, and passes
 * the ids whose leases have ended to `onLapsed`. It returns when to look again, and the field `large`.
 */
export const SWEEP = `
local function sweep(now, cursor, onLapsed)
  if not cursor then redis.call('HDEL', meta, 'earliest') end
  local page = redis.call('HSCAN', held, cursor or '0', 'COUNT', 500)
  local entries, earliest, lapsed = page[2], math.huge, {}
  for i = #entries - 1, 1, -2 do
    local deadline = tonumber(string.match(entries[i + 1], '%d+$')) or 0
    if deadline > now then
      earliest = math.min(earliest, deadline)
    elseif redis.call('HDEL', held, entries[i]) == 1 then
      redis.call('HINCRBY', lapses, entries[i], 1)
      lapsed[#lapsed + 1] = entries[i]
    end
  end
  if #lapsed > 0 then onLapsed(lapsed) end
  redis.call('HDEL', meta, 'cursor')
  if page[1] ~= '0' then redis.call('HSET', meta, 'cursor', page[1]) end
  if earliest < math.huge then noteLease(earliest) end
  return page[1] ~= '0' and now or tonumber(redis.call('HGET', meta, 'earliest'))
end
local function sweepIfDue(now, onLapsed)
  local state = redis.call('HMGET', meta, 'earliest', 'cursor', 'large')
  local lapseAt = tonumber(state[1])
  -- Leases with no note of the earliest mean that \`meta\` was lost.
  local isDue = state[2] or (lapseAt and lapseAt <= now) or (not lapseAt and redis.call('EXISTS', held) == 1)
  if isDue then lapseAt = sweep(now, state[2], onLapsed) end
  return lapseAt, state[3]
end`;

/** Leaves out the ids that `gone` says to skip, and their bodies. */
export const SKIP_GONE = `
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

/** Deletes all that is kept for messages that are leaving the queue, and frees their claims. */
export const FORGET = `
local function forget(ids)
  redis.call('HDEL', bodies, unpack(ids))
  if redis.call('EXISTS', lapses, claimed) == 0 then return end
  redis.call('HDEL', lapses, unpack(ids))
  for i, key in ipairs(redis.call('HMGET', claimed, unpack(ids))) do
    if key and redis.call('HGET', claims, key) == ids[i] then redis.call('HDEL', claims, key) end
  end
  redis.call('HDEL', claimed, unpack(ids))
end`;

/** Needs FORGET. Taking an id out of a long list is slow, so `gone` tells reserve to skip it. */
export const REMOVE_LIVE = `
local function removeLive(id)
  if redis.call('HEXISTS', bodies, id) == 0 then return false end
  forget({id})
  if redis.call('HDEL', held, id) == 1 then return 'running' end
  if redis.call('ZREM', delayed, id) == 1 then return 'delayed' end
  redis.call('HINCRBY', gone, id, 1)
  redis.call('HINCRBY', meta, 'gone', 1)
  return 'ready'
end`;
