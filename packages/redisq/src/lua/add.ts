import { script, type Script } from '../connection/connection.ts';
import { CLOCK, ENQUEUE, FORGET, KEYS, NOTE_SIZE, REMOVE_LIVE } from './helpers.ts';

/** What a message needs beyond its id and body. */
export interface Extra {
  delay?: number | undefined;
  /** An absolute time, used instead of `delay`. */
  at?: number | undefined;
  claim?: string;
  /** The place in KEYS of the claim's expiring key. */
  key?: number;
  /** Absent if the claim lasts as long as the message. */
  ttl?: number | undefined;
  replace?: boolean;
}

/**
 * KEYS:   the queue's, then the expiring key of each claim
 * ARGV:   channel, a JSON array with one `Extra` per message or '', then id, body, id, body…
 * Result: for each duplicate, its position from 1 and the id of the first message
 */
export const ADD: Script = script(
  KEYS,
  CLOCK,
  ENQUEUE,
  FORGET,
  NOTE_SIZE,
  REMOVE_LIVE,
  `
local ids = {}
for i = 1, #ARGV / 2 - 1 do ids[i] = ARGV[2 * i + 1] end
local extras = ARGV[2] ~= '' and cjson.decode(ARGV[2])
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

for i, id in ipairs(ids) do
  local extra = extras and extras[i]
  local first = (stored[i] or buried[i] or seen[id]) and not replaced[id] and id
    or extra and extra.claim and claim(id, extra)
  if first then
    duplicates[#duplicates + 1] = i
    duplicates[#duplicates + 1] = first
  else
    seen[id], replaced[id] = true, nil
    noteSize(ARGV[2 * i + 2])
    local size = #fields
    fields[size + 1], fields[size + 2] = id, ARGV[2 * i + 2]
    local time = extra and extra.at
    if extra and (time or extra.delay) then
      now = now or clock()
      time = time or now + extra.delay
    end
    if time and time > now then due(scored, time, id) else fresh[#fresh + 1] = id end
  end
end
flush()
return duplicates`,
);
