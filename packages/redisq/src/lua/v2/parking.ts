/**
 * Needs PLACES. A parked message is a delayed one, so that every script can count, find and remove it,
 * and a worker of format 1 runs it in the end. `parked` is only an index of those, and an entry of it
 * counts as long as the message is still due at the time that `parkedAt` has.
 */
export const PARKING = `
local SHORTEST_PARK, WAKE_UP_COUNT, WAKE_UP_AGAIN = 30000, 25, 1000
-- How many entries one script may still look at.
local unparkBudget = 1000

-- A member of \`parked\` is the line, a space, the round and the age in 12 digits each, 16 digits that
-- stand for the group, and the id. A group has one message in each round, so groups take turns here too.
local function firstParked(line, count)
  return redis.call('ZRANGEBYLEX', parked, '(' .. line .. ' ', '(' .. line .. '!', 'LIMIT', 0, count)
end

-- \`parkedAt\` has room for one message of each id.
local function isParkedIn(space, id)
  local _, dueAt = cmsgpack.unpack(redis.call('HGET', parkedAt, id) or '')
  return dueAt and tonumber(redis.call('ZSCORE', space.delayed, id)) == dueAt
end

-- Returns when the message is due. With \`leavesAt\`, that is then, and is never put off.
local function park(id, line, groupName, wakeAt, leavesAt)
  local group = string.sub(redis.sha1hex(groupName), 1, 16)
  local round = redis.call('HGET', parkedLines, line .. ' ' .. group)
  if not round then
    local first = firstParked(line, 1)[1]
    round = first and string.sub(first, #line + 2, #line + 13) or '0'
  end
  round = string.format('%012x', tonumber(round, 16) + 1)
  local age, dueAt = string.format('%012x', nextNumber()), leavesAt or math.ceil(now + SHORTEST_PARK)
  redis.call('HSET', parkedLines, line .. ' ' .. group, round)
  redis.call('ZADD', parked, 0, line .. ' ' .. round .. age .. group .. id)
  redis.call('HSET', parkedAt, id, cmsgpack.pack(age, dueAt, not leavesAt and now))
  if wakeAt < (tonumber(redis.call('ZSCORE', wakeups, line)) or math.huge) then setTimers(wakeups, {wakeAt, line}) end
  return dueAt
end

-- Whether the last message that was unparked is still ready, and so about to be fetched.
local function isAwaited(line)
  local id = redis.call('HGET', parkedLines, line)
  if not id or redis.call('SISMEMBER', unparked, id) == 0 then return false end
  local place = redis.call('HGET', places, id)
  local space, group = place and placed or plain, place and groupOf(string.sub(place, 15))
  if group and math.min(freeSlots(group), freeTokens(group)) <= 0 then return false end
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
  local round, age, group, id = string.match(member, '^(' .. string.rep('%x', 12) .. ')(' ..
    string.rep('%x', 12) .. ')(' .. string.rep('%x', 16) .. ')(.*)$', #line + 2)
  redis.call('ZREM', parked, member)
  if redis.call('HGET', parkedLines, line .. ' ' .. group) == round then
    redis.call('HDEL', parkedLines, line .. ' ' .. group)
  end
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

-- Returns whether the line has more, or its last messages have yet to be fetched.
local function unpark(line, count, wakeIn)
  -- More would get in front of those that have been unparked before.
  if count > 0 and isAwaited(line) then count = 0 end
  local found, last = {[plain] = {}, [placed] = {}}, {}
  while count > 0 and unparkBudget > 0 do
    local members = firstParked(line, math.min(count, unparkBudget))
    if #members == 0 then break end
    unparkBudget = unparkBudget - #members
    for _, member in ipairs(members) do
      local id, space = takeParked(member, line)
      if id then
        table.insert(found[space], 1, id)
        redis.call('SADD', unparked, id)
        count, last[space] = count - 1, id
      end
    end
  end
  plain.enqueue('LPUSH', found[plain])
  makeReady(found[placed], true)
  if last[plain] or last[placed] then redis.call('HSET', parkedLines, line, last[plain] or last[placed]) end
  if not firstParked(line, 1)[1] and not isAwaited(line) then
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
