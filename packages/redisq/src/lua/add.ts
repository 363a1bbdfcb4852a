import { script, type Script } from '../connection/script.ts';
import { CLOCK, ENQUEUE, FORGET, KEYS, NOTE_SIZE, QUEUE_KEYS, REMOVE_LIVE } from './helpers.ts';
import { REMOVE_FROM } from './v2/places.ts';
import { PRELUDE } from './v2/script.ts';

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
  /** That of its receipt. */
  serial?: number | undefined;
  /** A placed message has both. Its group is '' if it has none. */
  level?: number | undefined;
  group?: string | undefined;
}

/** The keys by which an add of plain messages finds the ids of placed ones. */
export const PLACED_ID_KEYS = ['places', 'deadPlaces'] as const;

/** Reads the messages, and finds which of their ids are taken. */
const READ_MESSAGES = `
local messages, extras, ids = cmsgpack.unpack(ARGV[2]), cjson.decode(ARGV[3]), {}
for i = 1, #messages / 2 do ids[i] = messages[2 * i - 1] end
local function lookUp(command, key)
  return redis.call('EXISTS', key) == 1 and redis.call(command, key, unpack(ids)) or {}
end
local stored, buried = redis.call('HMGET', bodies, unpack(ids)), lookUp('ZMSCORE', dead)
local storedPlaced, buriedPlaced = lookUp('HMGET', places), lookUp('HMGET', deadPlaces)
local function wasBuried(i)
  return buried[i] or buriedPlaced[i]
end`;

/** Gathers plain messages, for `flushPlain` to write them in a few calls. */
const STORE_PLAIN = `
local fields, fresh, scored = {}, {}, {}
local function storePlain(id, body, time)
  noteSize(body)
  local size = #fields
  fields[size + 1], fields[size + 2] = id, body
  if time then due(scored, time, id) else fresh[#fresh + 1] = id end
end
local function flushPlain()
  if #fields > 0 then redis.call('HSET', bodies, unpack(fields)) end
  enqueue('RPUSH', fresh)
  schedule(scored)
  fields, fresh, scored = {}, {}, {}
end`;

const STORE_PLACED = `
local placedFields, placeFields, placedScored, names = {}, {}, {}, {}
for _, extra in ipairs(extras) do names[#names + 1] = extra.group end
loadGroups(names)
local function storePlaced(id, body, time, extra)
  local group = touch(groupOf(extra.group))
  local place = newPlace(group, extra.level)
  group.live = group.live + 1
  placed.noteSize(body)
  push(placedFields, id, body)
  push(placeFields, id, place)
  enterLane(id, place, group, time)
  if time then placed.due(placedScored, time, id) end
end
local function flushPlaced()
  callWith('HSET', placed.bodies, placedFields)
  callWith('HSET', places, placeFields)
  placed.schedule(placedScored)
  placedFields, placeFields, placedScored = {}, {}, {}
end`;

/** Needs `flush`, `spaceOf`, `describe` and REMOVE_FROM. It replaces the messages that a debounced add is to replace. */
const REPLACE = `
local function report(i, olds)
  for _, old in ipairs(olds) do reports[#reports + 1] = {i, unpack(old)} end
end

local function removeUnlessHeld(holder, extra)
  if seen[holder] then flush() end
  local old = describe(holder, extra)
  if old and old[2] ~= 'running' then replaced[holder] = removeFrom(spaceOf(holder, extra), holder) end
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
  if not hasNamesake and (wasBuried(i) or describe(id, extra)) then return false end

  local olds, kept = {}, {}
  if hasNamesake then olds[1] = describe(id, extra) end
  if holder and holder ~= id then olds[#olds + 1] = describe(holder, extra) end
  if hasNamesake then replaced[id] = removeFrom(spaceOf(id, extra), id) end
  report(i, olds)
  for _, old in ipairs(olds) do
    if old[2] == 'running' or #old[3] <= 1024 then kept[#kept + 1] = old end
  end
  redis.call('SET', KEYS[extra.key], cmsgpack.pack(kept), 'PX', extra.repeatsFor)
end`;

const OUTCOMES = `
local duplicates, reports, seen, replaced, oldSerials, serials = {}, {}, {}, {}, {}, {}`;

/** Needs `store`, `describe` if a message is placed, and REPLACE if a claim replaces. */
const ADD_EACH = `
-- Returns the id of the message that has the key, or else takes it.
local function claim(id, extra)
  local holder = redis.call('HGET', claims, extra.claim)
  if not extra.replace then
    -- An add of format 1 with the same id writes over \`claimed\`, and the claim then outlasts its message.
    if holder and extra.level and not seen[holder] and not describe(holder, extra) then holder = nil end
    holder = holder or redis.call('GET', KEYS[extra.key])
    if holder then return holder end
  end
  if extra.ttl then
    redis.call('SET', KEYS[extra.key], id, 'PX', extra.ttl)
  else
    redis.call('HSET', claims, extra.claim, id)
    redis.call('HSET', claimed, id, extra.claim)
  end
  if holder then removeUnlessHeld(holder, extra) end
end

for i, id in ipairs(ids) do
  local extra = extras[i]
  local isRepeat = extra.repeatsFor and prepareReplacement(i, id, extra) or oldSerials[extra.serial]
  local isTaken = stored[i] or storedPlaced[i] or wasBuried(i) or seen[id]
  local first = not isRepeat and (isTaken and not replaced[id] and id or extra.claim and claim(id, extra))
  if first then
    duplicates[#duplicates + 1] = i
    duplicates[#duplicates + 1] = first
  elseif not isRepeat then
    seen[id], replaced[id] = true, nil
    local time = extra.at or extra.delay and now + extra.delay
    store(id, messages[2 * i], time and time > now and time, extra)
  end
  if extra.serial and not first then serials[extra.serial] = true end
end`;

/**
 * For plain messages, none of which replaces another.
 * KEYS:   the queue's, PLACED_ID_KEYS, then the expiring key of each claim
 * ARGV:   channel, [id, body, id, body…] as MessagePack, a JSON array with one `Extra` per message
 * Result: a list with, for each duplicate, its position from 1 and the id of the first message,
 *         and a list of [position, id, state, body] for each message that was replaced
 */
export const ADD: Script = script(
  KEYS,
  `local ${PLACED_ID_KEYS.join(', ')} = unpack(KEYS, ${QUEUE_KEYS.length + 1})`,
  CLOCK,
  ENQUEUE,
  NOTE_SIZE,
  READ_MESSAGES,
  STORE_PLAIN,
  OUTCOMES,
  `local now, store = clock(), storePlain`,
  ADD_EACH,
  `
flushPlain()
return {duplicates, reports}`,
);

/**
 * ADD for any message. Its KEYS start with ALL_KEYS, and ARGV[4] is '1' if the queue is ordered.
 * If messages have receipts, ARGV[5] is their ttl, and the last key is that of their sender.
 */
export const ADD_ALL: Script = script(
  PRELUDE,
  `keepOrdered(ARGV[4])`,
  ENQUEUE,
  FORGET,
  NOTE_SIZE,
  REMOVE_LIVE,
  REMOVE_FROM,
  READ_MESSAGES,
  STORE_PLAIN,
  STORE_PLACED,
  OUTCOMES,
  `
local function store(id, body, time, extra)
  if extra.level then storePlaced(id, body, time, extra) else storePlain(id, body, time) end
end
local function flush()
  flushPlain()
  flushPlaced()
end
-- If both spaces have the id, an add replaces the message of its own kind.
local function spaceOf(id, extra)
  if extra.level then return redis.call('HEXISTS', places, id) == 1 and placed or plain end
  return redis.call('HEXISTS', bodies, id) == 1 and plain or placed
end
local function describe(id, extra)
  local space = spaceOf(id, extra)
  local body = redis.call('HGET', space.bodies, id)
  if not body then return nil end
  local state = redis.call('HEXISTS', space.held, id) == 1 and 'running'
    or redis.call('ZSCORE', space.delayed, id) and 'delayed' or 'ready'
  return {id, state, body}
end`,
  REPLACE,
  `
local lastCall = ARGV[5] and redis.call('GET', KEYS[#KEYS])
if lastCall then oldSerials = cmsgpack.unpack(lastCall) end`,
  ADD_EACH,
  `
if next(serials) then redis.call('SET', KEYS[#KEYS], cmsgpack.pack(serials), 'PX', ARGV[5]) end
flush()
save()
return {duplicates, reports}`,
);

export const PLAIN_KEYS = ['ready', 'dead', 'bodies', 'meta'] as const;

/**
 * ADD for messages with no `Extra`, which is most of them.
 * KEYS:   PLAIN_KEYS, then PLACED_ID_KEYS unless all ids are new
 * ARGV:   channel, [id, body, id, body…] as MessagePack
 * Result: the duplicates, as for ADD
 */
export const ADD_PLAIN: Script = script(
  `local ${[...PLAIN_KEYS, ...PLACED_ID_KEYS].join(', ')} = unpack(KEYS)`,
  NOTE_SIZE,
  `
local messages, fresh, count, duplicates = cmsgpack.unpack(ARGV[2]), {}, 0, {}
local anyDead = redis.call('EXISTS', dead) == 1
local anyPlaced = places and redis.call('EXISTS', places, deadPlaces) > 0
for i = 1, #messages, 2 do
  local id, body = messages[i], messages[i + 1]
  local isTaken = anyDead and redis.call('ZSCORE', dead, id)
    or anyPlaced and redis.call('HEXISTS', places, id) + redis.call('HEXISTS', deadPlaces, id) > 0
  if not isTaken and redis.call('HSETNX', bodies, id, body) == 1 then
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
