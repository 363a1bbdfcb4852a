import { script, type Script } from '../../connection/script.ts';
import { FORGET, REMOVE_LIVE } from '../helpers.ts';
import { PARKING } from './parking.ts';
import { REMOVE_FROM } from './places.ts';
import { v2Script } from './script.ts';
import { SPACES } from './spaces.ts';

/** Result: ready, delayed, running, dead, and 1 if all that is ready is held up by its group */
export const COUNTS: Script = script(
  SPACES,
  `
-- A parked message stays delayed past its due time. Only the first that are due are looked at, so that
-- the call stays short, and the rest are taken to have the same share of parked ones.
local function countDue(space)
  local due = redis.call('ZCOUNT', space.delayed, '-inf', now)
  local allParked = due > 0 and redis.call('HLEN', parkedAt) or 0
  if allParked == 0 then return due end
  local page = redis.call('ZRANGE', space.delayed, 0, math.min(due, 1000) - 1, 'WITHSCORES')
  local ids, found = {}, 0
  for i = 1, #page / 2 do ids[i] = page[2 * i - 1] end
  for i, note in ipairs(redis.call('HMGET', parkedAt, unpack(ids))) do
    local _, dueAt, since = cmsgpack.unpack(note or '')
    if since and dueAt == tonumber(page[2 * i]) then found = found + 1 end
  end
  return due - math.min(allParked, math.floor(found * due / #ids))
end
local plainDue, placedDue = countDue(plain), countDue(placed)
local plainReady = redis.call('LLEN', ready) - (redis.call('HGET', meta, 'gone') or 0) + plainDue
local placedDelayed, placedHeld = redis.call('ZCARD', placed.delayed) - placedDue, redis.call('HLEN', placed.held)
local placedReady = redis.call('HLEN', places) - placedDelayed - placedHeld
local offers = redis.call('ZCARD', turns) - (redis.call('ZSCORE', turns, '2') and 1 or 0)
local mayGoOn = plainReady + placedDue + offers + (redis.call('HGET', placed.meta, 'throttled') or 0) + redis.call('EXISTS', cancelled)
return {
  plainReady + placedReady,
  redis.call('ZCARD', delayed) - plainDue + placedDelayed,
  redis.call('HLEN', held) + placedHeld,
  redis.call('ZCARD', dead) + redis.call('ZCARD', placed.dead),
  (placedReady > 0 and mayGoOn == 0) and 1 or 0,
}`,
);

/** UNLINK frees the memory in the background, so a queue of any length goes in one short step. */
export const PURGE: Script = script(
  SPACES,
  `
redis.call('UNLINK', ready, delayed, held, bodies, lapses, gone, claims, claimed, meta)
redis.call('UNLINK', placed.delayed, placed.held, placed.bodies, placed.lapses, placed.meta, places, lanes, turns,
  groups, groupNames, windows, cancelled, cancelledGroups, parked, parkedAt, parkedLines, parkedTurns,
  unparked, wakeups)`,
);

/**
 * Lists one step of the placed messages that are ready. Due messages are made ready first.
 * ARGV:   channel, limit, the member after which to begin, the one before which to end
 * Result: the last member looked at if there are more, or false; the ids; their bodies
 */
export const LIST_READY_PLACED: Script = v2Script(
  PARKING,
  `
if redis.call('EXISTS', placed.meta) == 0 then return {false, {}, {}} end
promote(plain)
promote(placed)
save()
local limit, ids, members = tonumber(ARGV[2]), {}, {}
local page = redis.call('ZRANGEBYLEX', lanes, '(' .. ARGV[3], '(' .. ARGV[4], 'LIMIT', 0, limit + 1)
for i = 1, math.min(#page, limit) do
  local id = string.sub(page[i], string.find(page[i], '\\255', 1, true) + 14)
  if not redis.call('ZSCORE', placed.delayed, id) then ids[#ids + 1], members[#ids + 1] = id, page[i] end
end
local found = readBodies(placed.bodies, ids)
return {#found < #ids and members[#found] or #page > limit and page[limit], ids, found}`,
);

/**
 * ARGV:   channel, 'delayed' or 'dead', '1' if ordered, then for each message its id, its new body, and
 *         the SHA-1 of the body that it must still have, or ''
 * Result: 1 for each message that was made ready, and 0 for the others
 */
export const REQUEUE: Script = v2Script(`
keepOrdered(ARGV[3])
local function revivePlaced(id)
  local group, level, wasBlocking = removeDeadPlaced(id)
  if not group then return false end
  local place = newPlace(group, level, wasBlocking and 0)
  if wasBlocking then group.head = '' end
  group.live = group.live + 1
  redis.call('HSET', places, id, place)
  enterLane(id, place, group)
  return true
end

local function has(space, id)
  return redis.call('HEXISTS', space.bodies, id) == 1 or redis.call('HEXISTS', space.deadBodies, id) == 1
end

-- If both spaces have the id, the body must not replace the other message. Its second byte is its version.
local hasPlaced = redis.call('EXISTS', places, deadPlaces) > 0
local function isPlaced(id, body)
  return hasPlaced and has(placed, id) and (string.byte(body, 2) ~= 1 or not has(plain, id))
end

-- Returns the space of the message, if it was in the state that is asked for.
local function requeue(id, body, digest)
  local space = isPlaced(id, body) and placed or plain
  local oldBodies = ARGV[2] == 'dead' and space.deadBodies or space.bodies
  if digest ~= '' and redis.sha1hex(redis.call('HGET', oldBodies, id) or '') ~= digest then return false end
  if space == plain then
    if redis.call('ZREM', ARGV[2] == 'dead' and dead or delayed, id) == 0 then return false end
    redis.call('HDEL', deadBodies, id)
    plain.enqueue('RPUSH', {id})
    return plain
  end
  if ARGV[2] == 'dead' then return revivePlaced(id) and placed end
  if redis.call('ZREM', placed.delayed, id) == 0 then return false end
  makeReady({id}, false)
  return placed
end

local results = {}
for i = 4, #ARGV, 3 do
  local space = requeue(ARGV[i], ARGV[i + 1], ARGV[i + 2])
  results[#results + 1] = space and 1 or 0
  if space then
    redis.call('HSET', space.bodies, ARGV[i], ARGV[i + 1])
    redis.call('HDEL', space.lapses, ARGV[i])
    space.noteSize(ARGV[i + 1])
  end
end
save()
return results`);

/**
 * ARGV:   channel, 'live' or 'dead', ids…
 * Result: the state that each message was in, or false
 */
export const REMOVE: Script = v2Script(
  FORGET,
  REMOVE_LIVE,
  REMOVE_FROM,
  `
local states = {}
for i = 3, #ARGV do
  local id = ARGV[i]
  if ARGV[2] == 'live' then
    -- A cancel aborts every run with this id, so it removes the message of each space.
    local ofPlain, ofPlaced = removeFrom(plain, id), removeFrom(placed, id)
    states[i - 2] = ofPlaced == 'running' and ofPlaced or ofPlain or ofPlaced
  else
    redis.call('HDEL', deadBodies, id)
    states[i - 2] = (redis.call('ZREM', dead, id) == 1 or removeDeadPlaced(id)) and 'dead'
  end
end
save()
return states`,
);

/**
 * A dead letter that holds up its group is not in `expiring`, and so is neither counted nor dropped.
 * ARGV:   channel, the most to drop, the most to keep, the oldest age to keep
 * Result: how many were dropped
 */
export const TRIM_DEAD: Script = script(
  SPACES,
  `
local tooOld = redis.call('ZCOUNT', dead, '-inf', now - ARGV[4]) + redis.call('ZCOUNT', expiring, '-inf', now - ARGV[4])
local tooMany = redis.call('ZCARD', dead) + redis.call('ZCARD', expiring) - ARGV[3]
local count = math.min(math.max(tooOld, tooMany), tonumber(ARGV[2]))
if count <= 0 then return 0 end
local plainPage = redis.call('ZRANGE', dead, 0, count - 1, 'WITHSCORES')
local placedPage = redis.call('ZRANGE', expiring, 0, count - 1, 'WITHSCORES')
local plainIds, placedIds = {}, {}
for _ = 1, count do
  local a, b = 2 * #plainIds + 1, 2 * #placedIds + 1
  if (tonumber(plainPage[a + 1]) or math.huge) <= (tonumber(placedPage[b + 1]) or math.huge) then
    plainIds[#plainIds + 1] = plainPage[a]
  else
    placedIds[#placedIds + 1] = placedPage[b]
  end
end
callWith('ZREM', dead, plainIds)
callWith('HDEL', deadBodies, plainIds)
for _, set in ipairs({placed.dead, expiring}) do callWith('ZREM', set, placedIds) end
for _, hash in ipairs({placed.deadBodies, deadPlaces}) do callWith('HDEL', hash, placedIds) end
return count`,
);
