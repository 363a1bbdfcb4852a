/**
 * Needs SPACES. A script loads the groups that it needs, changes them in memory, and `touch`es them.
 * `saveGroups` then writes them in a few calls, and puts each into the rounds in which it belongs.
 *
 * Each level has a round of the groups that could give a message of that level. A group that cannot,
 * as at its limit, is in no round and so costs nothing. The messages that have a priority and no group
 * are the group ''. In the round of the normal level, that name stands for the plain messages.
 */
export const GROUPS = `
local NORMAL, LEVEL_SPAN, NO_LIMITS = 2, 2 ^ 48, {}
local LEVEL_BITS = {[0] = 1, 2, 4, 8, 16}
-- Lua is slow to turn a number into text, and this is needed several times for each message.
local DIGITS = {[0] = '0', '1', '2', '3', '4', '5', '6', '7', '8', '9'}

local queueSettings = redis.call('HMGET', settings, 'ordered', 'rules', 'reviewAt', 'reviewCursor')
local isQueueOrdered, rules = queueSettings[1] == '1', cjson.decode(queueSettings[2] or '{}')

-- A process that knows the queue to be ordered says so with each call, in case Redis has lost that.
local function keepOrdered(flag)
  if flag ~= '1' or isQueueOrdered then return end
  redis.call('HSET', settings, 'ordered', 1)
  isQueueOrdered = true
end

local loaded, touched, joining = {}, {}, {}
local EMPTY_GROUP = cmsgpack.pack(0, 0, 0, '', 0)

-- Each value takes time to pack, so the rare ones come last, and are left out if none is set.
local function recordOf(group)
  local inLane = group.inLane
  if inLane[1] + inLane[2] + inLane[4] + inLane[5] + group.cancelled + group.windowEnd == 0 then
    return cmsgpack.pack(group.live, group.running, group.offered, group.head, inLane[3])
  end
  return cmsgpack.pack(group.live, group.running, group.offered, group.head, inLane[3],
    inLane[1], inLane[2], inLane[4], inLane[5], group.cancelled, group.taken, group.windowEnd, group.throttled)
end

local function loadGroups(names)
  local missing = {}
  for _, name in ipairs(names) do
    if not loaded[name] then loaded[name], missing[#missing + 1] = true, name end
  end
  if #missing == 0 then return end
  local records = redis.call('HMGET', groups, unpack(missing))
  local own = redis.call('EXISTS', groupSettings) == 1 and redis.call('HMGET', groupSettings, unpack(missing))
  for i, name in ipairs(missing) do
    local live, running, offered, head, n2, n0, n1, n3, n4, cancelled, taken, windowEnd, throttled =
      cmsgpack.unpack(records[i] or EMPTY_GROUP)
    loaded[name] = {
      name = name, live = live, running = running, offered = offered, head = head,
      inLane = {n0 or 0, n1 or 0, n2, n3 or 0, n4 or 0}, cancelled = cancelled or 0,
      taken = taken or 0, windowEnd = windowEnd or 0, throttled = throttled or false,
      wasLive = live > 0, isTouched = false, servedAt = false, toFront = false,
      own = own and own[i] and cjson.decode(own[i]) or NO_LIMITS,
    }
  end
end

local function groupOf(name)
  if not loaded[name] then loadGroups({name}) end
  return loaded[name]
end

local function touch(group)
  if not group.isTouched then group.isTouched, touched[#touched + 1] = true, group end
  return group
end

-- Sets \`paused\`, \`limits\` or \`blockedBy\`, which outlast a purge of the queue.
local function setOwn(group, field, value)
  if group.own == NO_LIMITS then group.own = {} end
  touch(group).own[field] = value
  if next(group.own) then
    redis.call('HSET', groupSettings, group.name, cjson.encode(group.own))
    redis.call('ZADD', groupSettingNames, 0, group.name)
  else
    redis.call('HDEL', groupSettings, group.name)
    redis.call('ZREM', groupSettingNames, group.name)
  end
end

local function isOrdered(group)
  return isQueueOrdered and group.name ~= ''
end

local function limitsOf(group)
  return group.name == '' and NO_LIMITS or group.own.limits or rules
end

local function freeSlots(group)
  if group.own.paused or group.own.blockedBy then return 0 end
  local most = isOrdered(group) and 1 or limitsOf(group).concurrency or math.huge
  return most - group.running - group.cancelled
end

local function freeTokens(group)
  local rate = limitsOf(group).rate
  return not rate and math.huge or group.windowEnd <= now and rate.limit or rate.limit - group.taken
end

-- A window that began under another rate lasts no longer than one of the present rate would.
local function fitWindow(group)
  local rate = limitsOf(group).rate
  if not rate or group.windowEnd <= now + rate.per then return end
  touch(group).windowEnd = now + rate.per
  setTimers(windows, {group.windowEnd, group.name})
end

-- A member of \`lanes\` is the lane, the group, the byte 255, the age in 12 digits, the level and the id.
-- No UTF-8 has that byte, so the members of one lane and group are a range, with the oldest first.
local function firstInLane(name, lane, count)
  local from = '(' .. DIGITS[lane] .. name .. '\\255'
  return redis.call('ZRANGEBYLEX', lanes, from, from .. '\\255', 'LIMIT', '0', DIGITS[count] or count)
end

local function idIn(member, name)
  return string.sub(member, #name + 16)
end

local function levelOfMember(member, name)
  return string.byte(member, #name + 15) - 48
end

local function flushLanes()
  if #joining == 0 then return end
  callWith('ZADD', lanes, joining)
  joining = {}
end

-- The normal lane of an ordered group has all its messages, the delayed ones too. It competes at the
-- level of the first. The other lanes have only what was added before the queue became ordered.
local function headLevelOf(group)
  if group.head == '' and group.inLane[NORMAL + 1] > 0 then
    local first = firstInLane(group.name, NORMAL, 1)[1]
    if first and not (placed.hasDelayed and redis.call('ZSCORE', placed.delayed, idIn(first, group.name))) then
      group.head = first
    end
  end
  return group.head ~= '' and levelOfMember(group.head, group.name)
end

local function withLevel(bits, level)
  local levelBit = LEVEL_BITS[level]
  return bits % (2 * levelBit) >= levelBit and bits or bits + levelBit
end

-- One bit for each level of which the group has a message that is ready.
local function readyLevelsOf(group)
  local bits, ordered, inLane = 0, isOrdered(group), group.inLane
  for level = 0, 4 do
    if inLane[level + 1] > 0 and not (ordered and level == NORMAL) then bits = bits + LEVEL_BITS[level] end
  end
  local headLevel = ordered and headLevelOf(group)
  return headLevel and withLevel(bits, headLevel) or bits
end

local function turnAt(level, toFront)
  return (level + 0.5) * LEVEL_SPAN + (toFront and -nextNumber() or nextNumber())
end

local function bestLevel()
  return tonumber(string.sub(redis.call('ZRANGE', turns, 0, 0)[1] or '9', 1, 1))
end

-- \`best\` is the best level whose round a group was not in before.
local function enterRounds(scored, best)
  if best < 9 and best < bestLevel() then announce(best) end
  callWith('ZADD', turns, scored)
end

local function saveGroups()
  flushLanes()
  if #touched == 0 then return end
  placed.hasDelayed = isQueueOrdered and redis.call('EXISTS', placed.delayed) == 1
  local entering, leaving, records, unneeded, named, unnamed, throttled, best = {}, {}, {}, {}, {}, {}, 0, 9
  for _, group in ipairs(touched) do
    local name = group.name
    local readyLevels = freeSlots(group) > 0 and readyLevelsOf(group) or 0
    local offered, wasOffered = readyLevels > 0 and freeTokens(group) > 0 and readyLevels or 0, group.offered
    for level = 0, 4 do
      local levelBit = LEVEL_BITS[level]
      if levelBit > offered and levelBit > wasOffered then break end
      local is, was = offered % (2 * levelBit) >= levelBit, wasOffered % (2 * levelBit) >= levelBit
      if is and (not was or group.toFront or group.servedAt == level) then
        push(entering, turnAt(level, group.toFront), DIGITS[level] .. name)
        if not was and level < best then best = level end
      elseif was and not is then
        leaving[#leaving + 1] = DIGITS[level] .. name
      end
    end
    local isThrottled, isLive = readyLevels > offered, group.live > 0
    if isThrottled ~= group.throttled then throttled = throttled + (isThrottled and 1 or -1) end
    if isLive ~= group.wasLive and name ~= '' then
      if isLive then push(named, 0, name) else unnamed[#unnamed + 1] = name end
    end
    group.offered, group.throttled, group.wasLive = offered, isThrottled, isLive
    group.isTouched, group.servedAt, group.toFront = false, false, false
    if isLive or group.cancelled > 0 or group.windowEnd > now then
      push(records, name, recordOf(group))
    else
      unneeded[#unneeded + 1] = name
    end
  end
  touched = {}
  callWith('ZREM', turns, leaving)
  enterRounds(entering, best)
  callWith('HSET', groups, records)
  callWith('HDEL', groups, unneeded)
  callWith('ZADD', groupNames, named)
  callWith('ZREM', groupNames, unnamed)
  if throttled ~= 0 then redis.call('HINCRBY', placed.meta, 'throttled', throttled) end
end

-- The last step of each script that may have changed something.
local function save()
  saveGroups()
  saveMeta()
end`;
