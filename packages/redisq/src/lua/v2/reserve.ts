import type { Script } from '../../connection/script.ts';
import { SKIP_GONE } from '../helpers.ts';
import { PARKING } from './parking.ts';
import { v2Script } from './script.ts';
import { SIMPLE_GROUPS } from './simple-groups.ts';

/** Does all that is due. Returns when something next will be. */
const CATCH_UP = `
local function catchUp()
  local plainLapseAt, isPlainLarge = plain.sweepIfDue(now, function(ids) callWith('LPUSH', ready, ids) end)
  local placedLapseAt, isPlacedLarge = placed.sweepIfDue(now, function(ids) returnHeld(ids, {}) end)
  plain.lapseAt, plain.isLarge, placed.lapseAt, placed.isLarge = plainLapseAt, isPlainLarge, placedLapseAt, isPlacedLarge
  flushLanes()
  local changeAt = math.min(plainLapseAt or math.huge, placedLapseAt or math.huge, promote(plain), promote(placed))
  if redis.call('EXISTS', windows, cancelled, wakeups) == 0 then return changeAt end

  local names = redis.call('ZRANGEBYSCORE', windows, '-inf', now, 'LIMIT', 0, 1000)
  loadGroups(names)
  for _, name in ipairs(names) do touch(groupOf(name)) end
  callWith('ZREM', windows, names)
  for _, delivery in ipairs(redis.call('ZRANGEBYSCORE', cancelled, '-inf', now, 'LIMIT', 0, 500)) do
    freeCancelled(delivery)
  end
  wakeLines()
  return math.min(changeAt, firstTimeIn(windows), firstTimeIn(cancelled), firstTimeIn(wakeups))
end`;

/**
 * A group at a limit is in no round, so new rules reach it only by a _review_ of all groups, which does one
 * page in each call. During a deploy, the rules may change with each fetch, so a review begins a second later.
 */
const RULES = `
local REVIEW_AFTER = 1000
local reviewAt, reviewCursor = tonumber(queueSettings[3]), queueSettings[4]

local function setRules(text)
  if text == '' or text == (queueSettings[2] or '{}') then return end
  redis.call('HSET', settings, 'rules', text)
  rules = cjson.decode(text)
  if reviewAt or redis.call('EXISTS', groups) == 0 then return end
  reviewAt = math.ceil(now + REVIEW_AFTER)
  redis.call('HSET', settings, 'reviewAt', reviewAt)
  announce(0)
end

-- Returns when it next has something to do.
local function review()
  if not reviewCursor then
    if not reviewAt or reviewAt > now then return reviewAt or math.huge end
    redis.call('HDEL', settings, 'reviewAt')
    reviewAt, reviewCursor = nil, '0'
  end
  local page, names = redis.call('HSCAN', groups, reviewCursor, 'COUNT', 250), {}
  for i = 1, #page[2] / 2 do names[i] = page[2][2 * i - 1] end
  loadGroups(names)
  for _, name in ipairs(names) do fitWindow(touch(groupOf(name))) end
  if page[1] == '0' then
    redis.call('HDEL', settings, 'reviewCursor')
    return reviewAt or math.huge
  end
  redis.call('HSET', settings, 'reviewCursor', page[1])
  return now
end`;

const TAKE = `
local PLAIN_TURN = NORMAL .. ''
-- Both spaces may have the same id, so what is known of a message goes by its position in \`taken\`.
local taken, spaces, holdsSlot, tokenWindows, newWindows = {}, {}, {}, {}, {}
local mayTakeSimple = true

local function takePlain(count)
  local ids = redis.call('LRANGE', ready, 0, count - 1)
  redis.call('LTRIM', ready, #ids, -1)
  if #ids > 0 and redis.call('EXISTS', gone) == 1 then ids = skipGone(ids, {}) end
  return ids
end

-- Returns what is left of the group's window, if it has a rate.
local function takeTokens(group, ids)
  local rate = limitsOf(group).rate
  if not rate or #ids == 0 then return end
  if group.windowEnd <= now then
    group.taken, group.windowEnd = 0, now + rate.per
    push(newWindows, group.windowEnd, group.name)
  end
  group.taken = group.taken + #ids
  return {math.ceil(group.windowEnd - now), math.ceil(group.windowEnd)}
end

-- The limits may have changed since the group entered the round. Its members go into \`leaving\`.
local function takeFrom(group, level, most, leaving)
  touch(group).servedAt = level
  -- If its record was lost, it would not know that it is in this round, and so never leave it.
  group.offered = withLevel(group.offered, level)
  local count, lane, members = math.min(most, freeSlots(group), freeTokens(group)), level, nil
  if count <= 0 then return {} end
  if isOrdered(group) and (level == NORMAL or group.inLane[level + 1] == 0) then
    lane, members = NORMAL, headLevelOf(group) == level and {group.head} or {}
    group.head = ''
  else
    members = firstInLane(group.name, lane, count)
    -- The count can be too high only if keys were lost. The group must not stay in the round then.
    if #members == 0 then group.inLane[lane + 1] = 0 end
  end
  for i, member in ipairs(members) do leaving[#leaving + 1], members[i] = member, idIn(member, group.name) end
  group.inLane[lane + 1], group.running = group.inLane[lane + 1] - #members, group.running + #members
  return members, takeTokens(group, members)
end

local function finishTurns(leaving)
  callWith('ZREM', lanes, leaving)
  saveGroups()
end

-- Goes once through the round of one level, or as far as there is room. If there is room for more,
-- each group gives several, and they are put in the order of as many rounds.
local function takeRound(level, room)
  local names = redis.call('ZRANGEBYSCORE', turns, level * LEVEL_SPAN, (level + 1) * LEVEL_SPAN, 'LIMIT', 0, room)
  for i, turn in ipairs(names) do names[i] = string.sub(turn, 2) end
  local heads, before = mayTakeSimple and takeSimpleHeads(level, names) or {}, #taken
  for i = 1, #heads do taken[before + i], spaces[before + i] = heads[i], placed end
  -- Reading the round anew after every group that is not simple would cost more than it saves.
  mayTakeSimple = #heads == #names
  if #heads > 0 then return #heads end

  loadGroups(names)
  local share, lists, left, hasSlots, leaving, plainAt = math.floor(room / #names), {}, {}, {}, {}, nil
  for i, name in ipairs(names) do
    if name == '' and level == NORMAL then
      -- Those in front of it go to the back of the round before it does.
      finishTurns(leaving)
      lists[i], leaving, plainAt = takePlain(share), {}, i
      if redis.call('EXISTS', ready) == 1 then redis.call('ZADD', turns, turnAt(NORMAL), PLAIN_TURN)
      else redis.call('ZREM', turns, PLAIN_TURN) end
    else
      local group = groupOf(name)
      lists[i], left[i] = takeFrom(group, level, share, leaving)
      hasSlots[i] = limitsOf(group).concurrency and not isOrdered(group)
    end
  end
  finishTurns(leaving)
  for round = 1, share do
    for i, ids in ipairs(lists) do
      if ids[round] then
        local position = #taken + 1
        taken[position], spaces[position] = ids[round], i == plainAt and plain or placed
        if hasSlots[i] then holdsSlot[position] = true end
        if left[i] then tokenWindows[position] = left[i] end
      end
    end
  end
  return #names
end

local function take(max, above)
  saveGroups()
  placed.hasDelayed = isQueueOrdered and redis.call('EXISTS', placed.delayed) == 1
  -- The plain list is also changed by scripts that know nothing of the rounds.
  if redis.call('EXISTS', ready) == 0 then redis.call('ZREM', turns, PLAIN_TURN)
  elseif not redis.call('ZSCORE', turns, PLAIN_TURN) then redis.call('ZADD', turns, turnAt(NORMAL), PLAIN_TURN) end
  local mustMeasure, bytes, budget, level = plain.isLarge or placed.isLarge, 0, 1000, bestLevel()
  while level < above and #taken < max and bytes < 4194304 and budget > 0 do
    local before = #taken
    budget = budget - takeRound(level, mustMeasure and 1 or max - before) - 2
    if mustMeasure and #taken > before then
      bytes = bytes + redis.call('HSTRLEN', spaces[#taken].bodies, taken[#taken])
    end
    level = bestLevel()
  end
  setTimers(windows, newWindows)
  return level < above
end`;

/** Leases the messages of one space that were taken, and puts their bodies and lapses into the reply. */
const LEASE = `
local function lease(space, token, deadline, found, lapsed, wasParked)
  local ids, positions, fields = {}, {}, {}
  -- A zero in front of the time does not change it, and tells an undo that the message was parked.
  local usual, marked = token .. deadline, token .. '0' .. deadline
  for i, id in ipairs(taken) do
    if spaces[i] == space then
      ids[#ids + 1], positions[#ids + 1] = id, i
      push(fields, id, wasParked[i] and marked or usual)
    end
  end
  if #ids == 0 then
    if space.isLarge and redis.call('EXISTS', space.bodies) == 0 then redis.call('HDEL', space.meta, 'large') end
    return
  end
  redis.call('HSET', space.held, unpack(fields))
  if not space.lapseAt or space.lapseAt <= now or deadline < space.lapseAt then space.noteLease(deadline) end
  local counts = redis.call('EXISTS', space.lapses) == 1 and redis.call('HMGET', space.lapses, unpack(ids))
  for i, body in ipairs(redis.call('HMGET', space.bodies, unpack(ids))) do
    found[positions[i]] = body
    if counts and counts[i] then lapsed[positions[i]] = counts[i] end
  end
end`;

/**
 * RESERVE for a queue that has placed or parked messages.
 * ARGV:   channel, token, max, lease, the level to stay above, '1' if ordered, the rules or ''
 * Result: as for RESERVE, then a digit for each message (1 if it is placed, plus 2 if it was parked,
 *         plus 4 if it holds a slot of its group), and what is left of each one's window if any has a rate
 */
export const RESERVE_ALL: Script = v2Script(
  PARKING,
  SKIP_GONE,
  SIMPLE_GROUPS,
  CATCH_UP,
  RULES,
  TAKE,
  LEASE,
  `
keepOrdered(ARGV[6])
setRules(ARGV[7])
local nextReviewAt = review()
local changeAt = math.min(nextReviewAt, catchUp())
local hasMore = take(tonumber(ARGV[3]), tonumber(ARGV[5]))
local deadline, found, lapsed = math.ceil(now + ARGV[4]), {}, {}
local hasUnparked, wasParked, kinds = redis.call('EXISTS', unparked) == 1, {}, {}
for i, id in ipairs(taken) do
  if hasUnparked and redis.call('SREM', unparked, id) == 1 then wasParked[i] = true end
  kinds[i] = DIGITS[(spaces[i] == plain and 0 or 1) + (wasParked[i] and 2 or 0) + (holdsSlot[i] and 4 or 0)]
end
lease(plain, ARGV[2], deadline, found, lapsed, wasParked)
lease(placed, ARGV[2], deadline, found, lapsed, wasParked)
-- A process of format 1 may have removed an unparked message, or written over the note of a claim.
if #taken == 0 and redis.call('EXISTS', bodies, places) == 0 then redis.call('DEL', unparked, claims, claimed) end
saveMeta()

for i = 1, #newWindows, 2 do changeAt = math.min(changeAt, newWindows[i]) end
if #taken > 0 then changeAt = math.min(changeAt, deadline) end
local quiet = hasMore and 0 or changeAt == math.huge and -1 or math.max(0, math.ceil(changeAt - now))
if #taken == 0 then return {quiet} end
local function withoutGaps(byPosition)
  if not next(byPosition) then return false end
  local values = {}
  for i = 1, #taken do values[i] = byPosition[i] or false end
  return values
end
return {quiet, table.concat(taken, '\\n'), found, withoutGaps(lapsed), table.concat(kinds), withoutGaps(tokenWindows)}`,
);
