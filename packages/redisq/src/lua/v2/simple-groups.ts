/**
 * Needs GROUPS. A shortcut for ordered groups. Each of their messages needs a group of its own loaded and
 * saved twice, which would be most of the work. A group is _simple_ if it has no rate, no settings and no
 * rare value in its record. It then only goes from offering its head to running it, and back.
 *
 * Both functions do what the general code would. They stop at the first group that is not simple, and
 * leave the rest to that code, so that the turns stay in order.
 */
export const SIMPLE_GROUPS = `
-- \`change\` gets a name and the values of its record, and gives the new record, or nothing to stop there.
-- Returns how many groups were changed.
local function changeSimpleGroups(names, change)
  if not isQueueOrdered or rules.rate or #names == 0 then return 0 end
  local records, fields, count = redis.call('HMGET', groups, unpack(names)), {}, 0
  local own = redis.call('EXISTS', groupSettings) == 1 and redis.call('HMGET', groupSettings, unpack(names))
  for i = 1, #names do
    local name = names[i]
    if name == '' or not records[i] or loaded[name] or own and own[i] then break end
    local live, running, offered, head, waiting, rare = cmsgpack.unpack(records[i])
    local record = not rare and change(name, live, running, offered, head, waiting)
    if not record then break end
    count, fields[2 * i - 1], fields[2 * i] = i, name, record
  end
  callWith('HSET', groups, fields)
  return count
end

-- Takes the heads of the groups that are next in the round of the best level, and returns their ids.
local function takeSimpleHeads(level, names)
  local heads, ids, count = {}, {}, 0
  changeSimpleGroups(names, function(name, live, running, offered, head, waiting)
    if running > 0 or offered ~= LEVEL_BITS[level] or head == '' then return end
    count = count + 1
    heads[count], ids[count] = head, idIn(head, name)
    return cmsgpack.pack(live, 1, 0, '', waiting - 1)
  end)
  callWith('ZREM', lanes, heads)
  if count > 0 then redis.call('ZREMRANGEBYRANK', turns, 0, count - 1) end
  return ids
end

-- For groups whose running message has left the queue. Returns how many now offer their next one.
local function offerSimpleHeads(names)
  local hasDelayed, entering, size, best = redis.call('EXISTS', placed.delayed) == 1, {}, 0, 9
  local count = changeSimpleGroups(names, function(name, live, running, offered, _, waiting)
    local head = running == 1 and offered == 0 and waiting > 0 and firstInLane(name, NORMAL, 1)[1]
    if not head or hasDelayed and redis.call('ZSCORE', placed.delayed, idIn(head, name)) then return end
    local level = levelOfMember(head, name)
    size, entering[size + 1], entering[size + 2] = size + 2, turnAt(level), DIGITS[level] .. name
    if level < best then best = level end
    return cmsgpack.pack(live - 1, 0, LEVEL_BITS[level], head, waiting)
  end)
  enterRounds(entering, best)
  return count
end`;
