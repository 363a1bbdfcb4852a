/**
 * Needs PLACES. A parked message is a delayed one, so that every script can count, find and remove it,
 * and a worker of format 1 runs it in the end. `parked` is only an index of those, and an entry of it
 * counts as long as the message is still due at the time that `parkedAt` has.
 */
export const PARKING = `
local SHORTEST_PARK, WAKE_UP_COUNT, WAKE_UP_AGAIN = 30000, 25, 1000
-- How many entries one script may still look at.
local unparkBudget = 1000

-- A member of \`parked\` is the line, a space, 16 digits that stand for the group, 12 for the age, and the id.
local function firstParked(line, group, count)
  local start = line .. ' ' .. group
  return redis.call('ZRANGEBYLEX', parked, '(' .. start, '(' .. start .. 'g', 'LIMIT', 0, count)
end

-- Each group of a line has one member in \`parkedTurns\`: the line, a space, 12 digits for its turn, and the group.
local function firstTurn(line)
  return redis.call('ZRANGEBYLEX', parkedTurns, '(' .. line .. ' ', '(' .. line .. '!', 'LIMIT', 0, 1)[1]
end

local function addTurn(line, group)
  redis.call('ZADD', parkedTurns, 0, line .. ' ' .. string.format('%012x', nextNumber()) .. group)
end

-- \`parkedAt\` has room for one message of each id.
local function isParkedIn(space, id)
  local _, dueAt = cmsgpack.unpack(redis.call('HGET', parkedAt, id) or '')
  return dueAt and tonumber(redis.call('ZSCORE', space.delayed, id)) == dueAt
end

-- Returns when the message is due. With \`leavesAt\`, that is then, and is never put off.
local function park(id, line, groupName, wakeAt, leavesAt)
  local group = string.sub(redis.sha1hex(groupName), 1, 16)
  if not firstParked(line, group, 1)[1] then addTurn(line, group) end
  local age, dueAt = string.format('%012x', nextNumber()), leavesAt or math.ceil(now + SHORTEST_PARK)
  redis.call('ZADD', parked, 0, line .. ' ' .. group .. age .. id)
  redis.call('HSET', parkedAt, id, cmsgpack.pack(age, dueAt, not leavesAt and now))
  if wakeAt < (tonumber(redis.call('ZSCORE', wakeups, line)) or math.huge) then setTimers(wakeups, {wakeAt, line}) end
  return dueAt
end

-- The group that a placed message has to wait for, if any.
local function holderOf(id)
  local place = redis.call('HGET', places, id)
  local group = place and groupOf(string.sub(place, 15))
  return group and math.min(freeSlots(group), freeTokens(group)) <= 0 and group
end

-- Whether the last message that was unparked is still ready, and so about to be fetched.
local function isAwaited(line)
  local id = redis.call('HGET', parkedLines, line)
  if not id or redis.call('SISMEMBER', unparked, id) == 0 or holderOf(id) then return false end
  local space = redis.call('HEXISTS', places, id) == 1 and placed or plain
  return redis.call('HEXISTS', space.bodies, id) == 1 and redis.call('HEXISTS', space.held, id) == 0
    and not redis.call('ZSCORE', space.delayed, id)
end

-- A message of the line has been handed back, and so is in front of those that are parked.
local function noteReturned(id, line)
  if not redis.call('ZSCORE', wakeups, line) then return end
  -- Only a plain message can be overtaken, since a placed one keeps its age.
  local last = redis.call('HGET', parkedLines, line)
  local isFirstPlain = last and redis.call('HEXISTS', places, id) == 0 and redis.call('HEXISTS', places, last) == 1
  if isFirstPlain or not isAwaited(line) then redis.call('HSET', parkedLines, line, id) end
  redis.call('SADD', unparked, id)
end

-- Takes an entry out of the index. Returns its id and space, if the message was still parked.
local function takeParked(member, line)
  local age, id = string.sub(member, #line + 18, #line + 29), string.sub(member, #line + 30)
  redis.call('ZREM', parked, member)
  local currentAge, dueAt = cmsgpack.unpack(redis.call('HGET', parkedAt, id) or '')
  if currentAge ~= age then return end
  redis.call('HDEL', parkedAt, id)
  for _, space in ipairs({plain, placed}) do
    if tonumber(redis.call('ZSCORE', space.delayed, id)) == dueAt then
      redis.call('ZREM', space.delayed, id)
      return id, space
    end
  end
end

-- \`takeParked\` for the first entry of the group whose turn it is. One that has left does not use the turn up.
local function takeTurn(turn, line)
  local group = string.sub(turn, -16)
  local first, second = unpack(firstParked(line, group, 2))
  local id, space
  if first then id, space = takeParked(first, line) end
  if id or not second then redis.call('ZREM', parkedTurns, turn) end
  if id and second then addTurn(line, group) end
  return id, space
end

-- Returns whether the line has more, or its last messages have yet to be fetched.
local function unpark(line, count, wakeIn)
  -- More would get in front of those that have been unparked before.
  if count > 0 and isAwaited(line) then count = 0 end
  local found, last, passed = {[plain] = {}, [placed] = {}}, {}, {}
  while count > 0 and unparkBudget > 0 do
    local turn = firstTurn(line)
    if not turn then break end
    unparkBudget = unparkBudget - 1
    local id, space = takeTurn(turn, line)
    if id then
      table.insert(found[space], 1, id)
      redis.call('SADD', unparked, id)
      -- One that has to wait for its group does not count, unless a whole round has had no open group.
      local holder = space == placed and holderOf(id)
      if not holder or passed[holder] then count, last[space] = count - 1, id end
      if holder then passed[holder] = not holder.own.paused else passed = {} end
    end
  end
  plain.enqueue('LPUSH', found[plain])
  makeReady(found[placed], true)
  if last[plain] or last[placed] then redis.call('HSET', parkedLines, line, last[plain] or last[placed]) end
  if not firstTurn(line) and not isAwaited(line) then
    redis.call('ZREM', wakeups, line)
    redis.call('HDEL', parkedLines, line)
    return false
  end
  local wasCutShort = count > 0 and unparkBudget == 0 and not (last[plain] or last[placed])
  setTimers(wakeups, {math.ceil(now + (wasCutShort and 0 or wakeIn)), line})
  return true
end

local function wakeLines()
  for _, line in ipairs(redis.call('ZRANGEBYSCORE', wakeups, '-inf', now, 'LIMIT', 0, 40)) do
    unpark(line, WAKE_UP_COUNT, WAKE_UP_AGAIN)
  end
end

-- Makes a bounded number of due messages ready, and returns when the next one is due. One that is parked
-- waits as long again as it has waited, and so costs little however long its line is.
local function promote(space)
  local first = firstTimeIn(space.delayed)
  if first > now then return first end
  local page = redis.call('ZRANGEBYSCORE', space.delayed, '-inf', now, 'WITHSCORES', 'LIMIT', 0, 1000)
  local hasParked, ids, postponed, notes = redis.call('EXISTS', parkedAt) == 1, {}, {}, {}
  for i = 1, #page, 2 do
    local age, dueAt, since = cmsgpack.unpack(hasParked and redis.call('HGET', parkedAt, page[i]) or '')
    if since and dueAt == tonumber(page[i + 1]) then
      dueAt = math.ceil(now + math.max(SHORTEST_PARK, now - since))
      push(postponed, dueAt, page[i])
      push(notes, page[i], cmsgpack.pack(age, dueAt, since))
    else
      ids[#ids + 1] = page[i]
    end
  end
  redis.call('ZREMRANGEBYRANK', space.delayed, 0, #page / 2 - 1)
  callWith('ZADD', space.delayed, postponed)
  callWith('HSET', parkedAt, notes)
  if space == placed then makeReady(ids, false) else callWith('RPUSH', ready, ids) end
  return firstTimeIn(space.delayed)
end`;
