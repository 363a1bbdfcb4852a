import { script, type Script } from '../connection/script.ts';
import { CLOCK, ENQUEUE, FORGET, KEYS, NOTE_SIZE, REMOVE_LIVE } from './helpers.ts';

/** What a message needs beyond its id and body. */
export interface Extra {
  delay?: number | undefined;
  /** An absolute time, used instead of `delay`. */
  at?: number | undefined;
  claim?: string | undefined;
  /** The place in KEYS of the claim's expiring key, or with `repeatsFor` of the add's own. */
  key?: number | undefined;
  /** Absent if the claim lasts as long as the message. */
  ttl?: number | undefined;
  replace?: boolean | undefined;
  /** For a debounced add that reports what it replaces: how long in ms it may be sent again. */
  repeatsFor?: number | undefined;
}

/**
 * KEYS:   the queue's, then the expiring key of each claim
 * ARGV:   channel, [id, body, id, body…] as MessagePack, a JSON array with one `Extra` per message
 * Result: a list with, for each duplicate, its position from 1 and the id of the first message,
 *         and a list of [position, id, state, body] for each message that was replaced
 */
export const ADD: Script = script(
  KEYS,
  CLOCK,
  ENQUEUE,
  FORGET,
  NOTE_SIZE,
  REMOVE_LIVE,
  `
local messages, extras, ids = cmsgpack.unpack(ARGV[2]), cjson.decode(ARGV[3]), {}
for i = 1, #messages / 2 do ids[i] = messages[2 * i - 1] end
local stored = redis.call('HMGET', bodies, unpack(ids))
local buried = redis.call('EXISTS', dead) == 1 and redis.call('ZMSCORE', dead, unpack(ids)) or {}

local fields, fresh, scored, duplicates, seen, replaced, now = {}, {}, {}, {}, {}, {}, nil
local function flush()
  if #fields > 0 then redis.call('HSET', bodies, unpack(fields)) end
  enqueue('RPUSH', fresh)
  schedule(scored)
  fields, fresh, scored = {}, {}, {}
end

-- Returns the id of the message that has the key, or else takes it.
local function claim(id, extra)
  local holder = redis.call('HGET', claims, extra.claim)
  if not extra.replace then
    holder = holder or redis.call('GET', KEYS[extra.key])
    if holder then return holder end
  end
  if extra.ttl then
    redis.call('SET', KEYS[extra.key], id, 'PX', extra.ttl)
  else
    redis.call('HSET', claims, extra.claim, id)
    redis.call('HSET', claimed, id, extra.claim)
  end
  if holder and redis.call('HEXISTS', held, holder) == 0 then
    if seen[holder] then flush() end
    replaced[holder] = removeLive(holder)
  end
end

local reports = {}
local function report(i, olds)
  for _, old in ipairs(olds) do reports[#reports + 1] = {i, unpack(old)} end
end

local function describe(id)
  local state = redis.call('HEXISTS', held, id) == 1 and 'running'
    or redis.call('ZSCORE', delayed, id) and 'delayed' or 'ready'
  return {id, state, redis.call('HGET', bodies, id) or ''}
end

-- Reports what a debounced add replaces, and frees its id. Returns true if it has been applied before.
local function prepareReplacement(i, id, extra)
  local before = redis.call('GET', KEYS[extra.key])
  if before then
    report(i, cmsgpack.unpack(before))
    return true
  end
  local holder = redis.call('HGET', claims, extra.claim)
  if seen[id] or seen[holder] then flush() end
  local hasNamesake = redis.call('HGET', claimed, id) == extra.claim
  if not hasNamesake and (buried[i] or redis.call('HEXISTS', bodies, id) == 1) then return false end

  local olds, kept = {}, {}
  if hasNamesake then olds[1] = describe(id) end
  if holder and holder ~= id then olds[#olds + 1] = describe(holder) end
  if hasNamesake then replaced[id] = removeLive(id) end
  report(i, olds)
  for _, old in ipairs(olds) do
    if old[2] == 'running' or #old[3] <= 1024 then kept[#kept + 1] = old end
  end
  redis.call('SET', KEYS[extra.key], cmsgpack.pack(kept), 'PX', extra.repeatsFor)
end

for i, id in ipairs(ids) do
  local extra = extras[i]
  local isRepeat = extra.repeatsFor and prepareReplacement(i, id, extra)
  local first = not isRepeat and ((stored[i] or buried[i] or seen[id]) and not replaced[id] and id
    or extra.claim and claim(id, extra))
  if first then
    duplicates[#duplicates + 1] = i
    duplicates[#duplicates + 1] = first
  elseif not isRepeat then
    seen[id], replaced[id] = true, nil
    noteSize(messages[2 * i])
    local size = #fields
    fields[size + 1], fields[size + 2] = id, messages[2 * i]
    local time = extra.at
    if time or extra.delay then
      now = now or clock()
      time = time or now + extra.delay
    end
    if time and time > now then due(scored, time, id) else fresh[#fresh + 1] = id end
  end
end
flush()
return {duplicates, reports}`,
);

export const PLAIN_KEYS = ['ready', 'dead', 'bodies', 'meta'] as const;

/**
 * ADD for messages with no `Extra`, which is most of them.
 * KEYS:   PLAIN_KEYS
 * ARGV:   channel, [id, body, id, body…] as MessagePack
 * Result: the duplicates, as for ADD
 */
export const ADD_PLAIN: Script = script(
  `local ${PLAIN_KEYS.join(', ')} = unpack(KEYS)`,
  NOTE_SIZE,
  `
local messages, fresh, count, duplicates = cmsgpack.unpack(ARGV[2]), {}, 0, {}
local anyDead = redis.call('EXISTS', dead) == 1
for i = 1, #messages, 2 do
  local id, body = messages[i], messages[i + 1]
  if not (anyDead and redis.call('ZSCORE', dead, id)) and redis.call('HSETNX', bodies, id, body) == 1 then
    noteSize(body)
    count = count + 1
    fresh[count] = id
  else
    duplicates[#duplicates + 1] = (i + 1) / 2
    duplicates[#duplicates + 1] = id
  end
end
if count > 0 and redis.call('RPUSH', ready, unpack(fresh)) == count then redis.pcall('PUBLISH', ARGV[1], '') end
return duplicates`,
);
