/**
 * Needs GROUPS. The ways in which a placed message moves. Its _place_ is its lane, its level, its age in
 * 12 digits, and its group. The lane is the level, except in an ordered group.
 */
export const PLACES = `
local DELAYED_LANE = 9

local function newPlace(group, level, age)
  return string.format('%d%d%012x', isOrdered(group) and NORMAL or level, level, age or nextNumber()) .. group.name
end

local function groupIn(place)
  return touch(groupOf(string.sub(place, 15)))
end

local function laneIn(place)
  return string.byte(place) - 48
end

local function levelIn(place)
  return string.byte(place, 2) - 48
end

local function groupNamesIn(found)
  local names, count = {}, 0
  for i = 1, #found do
    if found[i] then count, names[count + 1] = count + 1, string.sub(found[i], 15) end
  end
  return names
end

-- Gives false for a message that has none. It loads their groups in one call.
local function placesOf(ids)
  if #ids == 0 then return {} end
  local found = redis.call('HMGET', places, unpack(ids))
  loadGroups(groupNamesIn(found))
  return found
end

local function memberOf(id, place, group, lane)
  return DIGITS[lane] .. group.name .. '\\255' .. string.sub(place, 3, 14) .. DIGITS[levelIn(place)] .. id
end

-- A message that keeps its place stays in its lane while it is delayed, and so holds up the rest.
local function keepsPlace(place, group)
  return laneIn(place) == NORMAL and isOrdered(group)
end

local function enterLane(id, place, group, isDelayed)
  local lane = isDelayed and not keepsPlace(place, group) and DELAYED_LANE or laneIn(place)
  push(joining, 0, memberOf(id, place, group, lane))
  if lane ~= DELAYED_LANE then group.inLane[lane + 1] = group.inLane[lane + 1] + 1 end
end

local function leaveLane(id, place, group)
  flushLanes()
  local lane = laneIn(place)
  if redis.call('ZREM', lanes, memberOf(id, place, group, lane)) == 1 then
    group.inLane[lane + 1], group.head = group.inLane[lane + 1] - 1, ''
  else
    redis.call('ZREM', lanes, memberOf(id, place, group, DELAYED_LANE))
  end
end

-- For messages that have been taken out of \`held\`. \`isDelayed\` says by id which of them are.
local function returnHeld(ids, isDelayed)
  for i, place in ipairs(placesOf(ids)) do
    if place then
      local group = groupIn(place)
      group.running, group.head = group.running - 1, ''
      if not isDelayed[ids[i]] then group.toFront = true end
      enterLane(ids[i], place, group, isDelayed[ids[i]])
    end
  end
end

-- For messages that have been taken out of \`delayed\`. With \`isBack\`, they keep their age.
local function makeReady(ids, isBack)
  local renewed = {}
  for i, place in ipairs(placesOf(ids)) do
    local group = place and groupIn(place)
    if group and isBack then group.toFront, group.head = true, '' end
    if group and redis.call('ZREM', lanes, memberOf(ids[i], place, group, DELAYED_LANE)) == 1 then
      if not isBack then
        place = newPlace(group, levelIn(place))
        push(renewed, ids[i], place)
      end
      enterLane(ids[i], place, group)
    end
  end
  callWith('HSET', places, renewed)
end

-- For messages that leave the queue. Returns their places.
local function forgetPlaced(ids)
  local found = redis.call('HMGET', places, unpack(ids))
  placed.forget(ids)
  redis.call('HDEL', places, unpack(ids))
  return found
end

-- Has a group's name for each message that was held and has left the queue.
local function endRuns(names)
  loadGroups(names)
  for _, name in ipairs(names) do
    local group = touch(loaded[name])
    group.live, group.running = group.live - 1, group.running - 1
  end
end

-- Returns the state that it was in. One that is held counts for its group until its holder lets go.
local function removePlaced(id)
  local place = redis.call('HGET', places, id)
  if not place then return false end
  local group, lease = groupIn(place), redis.call('HGET', placed.held, id)
  group.live = group.live - 1
  placed.forget({id})
  redis.call('HDEL', places, id)
  if not lease then
    redis.call('SREM', unparked, id)
    leaveLane(id, place, group)
    return redis.call('ZREM', placed.delayed, id) == 1 and 'delayed' or 'ready'
  end
  redis.call('HDEL', placed.held, id)
  group.running = group.running - 1
  if group.name ~= '' then
    local token, deadline = string.match(lease, '^(.*:)(%d+)$')
    group.cancelled = group.cancelled + 1
    redis.call('HSET', cancelledGroups, token .. id, group.name)
    setTimers(cancelled, {deadline, token .. id})
  end
  return 'running'
end

-- \`delivery\` is the token and the id.
local function freeCancelled(delivery)
  if redis.call('ZREM', cancelled, delivery) == 0 then return end
  local group = touch(groupOf(redis.call('HGET', cancelledGroups, delivery) or ''))
  group.cancelled = math.max(0, group.cancelled - 1)
  redis.call('HDEL', cancelledGroups, delivery)
end

-- Like \`fence\`. It also ends the lease, and frees the groups of messages that were cancelled.
local function endLeases(space)
  local ids, positions, lost = space.fence()
  if #ids > 0 then redis.call('HDEL', space.held, unpack(ids)) end
  if space == placed and #lost > 0 and redis.call('EXISTS', cancelled) == 1 then
    local nextId = string.gmatch(ARGV[3], '[^\\n]+')
    for token, times in string.gmatch(ARGV[2], '([^ ]*:)(%d+)') do
      for _ = 1, times do freeCancelled(token .. nextId()) end
    end
  end
  return ids, positions, lost
end

-- Returns the group and level that a dead letter had, and whether it was holding up that group.
local function removeDeadPlaced(id)
  if redis.call('ZREM', placed.dead, id) == 0 then return false end
  local place = redis.call('HGET', deadPlaces, id) or newPlace(groupOf(''), NORMAL + 1)
  redis.call('HDEL', placed.deadBodies, id)
  redis.call('HDEL', deadPlaces, id)
  redis.call('ZREM', expiring, id)
  local group = groupIn(place)
  local wasBlocking = group.own.blockedBy == id
  if wasBlocking then setOwn(group, 'blockedBy', nil) end
  return group, levelIn(place), wasBlocking
end`;

/** Needs PLACES and REMOVE_LIVE. Removes a live message of one space, and returns the state that it was in. */
export const REMOVE_FROM = `
local function removeFrom(space, id)
  if space == placed then return removePlaced(id) end
  local state = removeLive(id)
  if state == 'ready' then redis.call('SREM', unparked, id) end
  return state
end`;
