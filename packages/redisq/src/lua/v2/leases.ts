import type { Script } from '../../connection/script.ts';
import { PARKING } from './parking.ts';
import { v2Script } from './script.ts';
import { SIMPLE_GROUPS } from './simple-groups.ts';

/** UNDO_RESERVE for RESERVE_ALL. Further ARGV: 'plain' or 'placed' */
export const UNDO_RESERVE_ALL: Script = v2Script(`
local space = ARGV[4] == 'plain' and plain or placed
local page = redis.call('HSCAN', space.held, ARGV[3], 'COUNT', 500)
local entries, ids = page[2], {}
for i = 1, #entries, 2 do
  if string.find(entries[i + 1], ARGV[2], 1, true) == 1 and redis.call('HDEL', space.held, entries[i]) == 1 then
    table.insert(ids, space == plain and 1 or #ids + 1, entries[i])
    if string.find(entries[i + 1], ':0%d+$') then redis.call('SADD', unparked, entries[i]) end
  end
end
if space == placed then returnHeld(ids, {}) else plain.enqueue('LPUSH', ids) end
save()
return page[1]`);

/**
 * ARGV:   channel, then for each line its name, a count, and the ms until its next wake-up
 * Result: for each line, 1 if it has more
 */
export const UNPARK: Script = v2Script(
  PARKING,
  `
local answers = {}
for i = 2, #ARGV, 3 do
  answers[#answers + 1] = unpark(ARGV[i], tonumber(ARGV[i + 1]), tonumber(ARGV[i + 2])) and 1 or 0
end
save()
return answers`,
);

/**
 * Lets messages that were removed while they were held count for their groups for longer.
 * ARGV:   channel, lease, then the token and id of each delivery as one text
 */
export const EXTEND_CANCELLED: Script = v2Script(`
for i = 3, #ARGV do redis.call('ZADD', cancelled, 'XX', math.ceil(now + ARGV[2]), ARGV[i]) end`);

// The scripts below start with the ARGV that FENCE reads, and return the positions of lost leases.

/** What a release needs beyond its body. */
export interface ReleaseExtra {
  delay: number;
  line?: string | undefined;
  leavesLineIn?: number | undefined;
  returnsTokenTo?: number | undefined;
}

/**
 * RELEASE for placed messages, and for plain ones that have a line.
 * Further ARGV: 'plain' or 'placed', a JSON array with one `ReleaseExtra` each, then each new body or ''
 */
export const RELEASE_ALL: Script = v2Script(
  PARKING,
  `
local space, extras = ARGV[4] == 'plain' and plain or placed, cjson.decode(ARGV[5])
local ids, positions, lost = endLeases(space)
local found = space == placed and placesOf(ids) or {}
local front, isDelayed, scored, changed, fields = {}, {}, {}, {}, {}
for i, id in ipairs(ids) do
  local extra, body = extras[positions[i]], ARGV[5 + positions[i]]
  local group = found[i] and groupIn(found[i])
  if group and extra.returnsTokenTo == math.ceil(group.windowEnd) then group.taken = math.max(0, group.taken - 1) end
  isDelayed[id] = extra.delay > 0
  if extra.delay == 0 then front[#front + 1] = id
  elseif extra.line and not isParkedIn(space == plain and placed or plain, id) then
    local name, wakeAt = group and group.name or '', math.ceil(now + extra.delay)
    if extra.leavesLineIn then
      space.due(scored, now + extra.leavesLineIn, id)
      park(id, extra.line, name, wakeAt, scored[#scored - 1])
    else push(scored, park(id, extra.line, name, wakeAt), id) end
  else space.due(scored, now + extra.delay, id) end
  if body ~= '' then
    changed[#changed + 1] = id
    push(fields, id, body)
    space.noteSize(body)
  end
end
callWith('HSET', space.bodies, fields)
callWith('HDEL', space.lapses, changed)
space.schedule(scored)
if space == placed then returnHeld(ids, isDelayed) else plain.enqueue('LPUSH', front) end
for i, id in ipairs(ids) do
  local line = extras[positions[i]].line
  if line and not isDelayed[id] then noteReturned(id, line) end
end
save()
return lost`,
);

export const DELETE_PLACED: Script = v2Script(
  SIMPLE_GROUPS,
  `
local ids, _, lost = endLeases(placed)
if #ids > 0 then
  local names = groupNamesIn(forgetPlaced(ids))
  local done = isQueueOrdered and offerSimpleHeads(names) or 0
  endRuns({unpack(names, done + 1)})
end
save()
return lost`,
);

/** Further ARGV: each body */
export const BURY_PLACED: Script = v2Script(`
local ids, positions, lost = endLeases(placed)
local scored, expiringScored, fields, placeFields = {}, {}, {}, {}
local found = #ids > 0 and forgetPlaced(ids) or {}
endRuns(groupNamesIn(found))
for i, place in ipairs(found) do
  local id, group = ids[i], place and groupIn(place)
  placed.due(scored, now, id)
  push(fields, id, ARGV[3 + positions[i]])
  if place then push(placeFields, id, place) end
  if group and rules.blockOnDead and isOrdered(group) and not group.own.blockedBy then
    setOwn(group, 'blockedBy', id)
  else
    push(expiringScored, scored[#scored - 1], id)
  end
end
callWith('HSET', placed.deadBodies, fields)
callWith('HSET', deadPlaces, placeFields)
callWith('ZADD', placed.dead, scored)
callWith('ZADD', expiring, expiringScored)
save()
return lost`);
