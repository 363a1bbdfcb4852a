import { script, type Script } from '../../connection/script.ts';
import { PARKING } from './parking.ts';
import { PRELUDE, v2Script } from './script.ts';

/**
 * ARGV:   channel, '1' for ordered or '0' for unordered or '', the levels as digits after a '+' or ''
 * Result: both as they now are, or false
 */
export const DECLARE: Script = v2Script(`
local order, levels = queueSettings[1], redis.call('HGET', settings, 'levels')
local isStuck = order == '1' or (order == '0' and redis.call('EXISTS', groupNames) == 1)
if ARGV[2] ~= '' and not isStuck then
  order = ARGV[2]
  redis.call('HSET', settings, 'ordered', order)
end
if ARGV[3] ~= '' then
  local all = ARGV[3] .. (levels or '')
  levels = string.gsub('01234', '%d', function(level) return string.find(all, level, 1, true) and level or '' end)
  redis.call('HSET', settings, 'levels', levels)
end
return {order, levels}`);

/** Result: the body of the placed message that is next, or 0 if that is a plain one or none */
export const PEEK: Script = v2Script(
  PARKING,
  `
if redis.call('EXISTS', placed.meta) == 0 then return 0 end
promote(plain)
promote(placed)
save()
local hasPlain = redis.call('LLEN', ready) > tonumber(redis.call('HGET', meta, 'gone') or 0)
local first, second = unpack(redis.call('ZRANGE', turns, 0, 1))
local turn = first == NORMAL .. '' and not hasPlain and second or first
local level = tonumber(string.sub(turn or '9', 1, 1))
if not turn or turn == NORMAL .. '' or (hasPlain and level > NORMAL) then return 0 end
local group = groupOf(string.sub(turn, 2))
local member = level ~= NORMAL and firstInLane(group.name, level, 1)[1] or firstInLane(group.name, NORMAL, 1)[1]
return member and redis.call('HGET', placed.bodies, idIn(member, group.name))`,
);

/**
 * ARGV:   channel, count, the name after which to begin
 * Result: [name, live, running, 1 if paused, the id that blocks it or false] for the first `count` groups
 *         that have messages and the first `count` that have settings, in no order
 */
export const LIST_GROUPS: Script = script(
  PRELUDE,
  `
local items = {}
for _, set in ipairs({groupNames, groupSettingNames}) do
  local names = redis.call('ZRANGEBYLEX', set, '(' .. ARGV[3], '+', 'LIMIT', 0, ARGV[2])
  loadGroups(names)
  for _, name in ipairs(names) do
    local group = groupOf(name)
    if not group.isListed then
      group.isListed = true
      items[#items + 1] = {name, group.live, group.running, group.own.paused and 1 or 0, group.own.blockedBy or false}
    end
  end
end
return items`,
);

/** ARGV: channel, the group, 'paused' or 'limits', its value as JSON or '' for none */
export const SET_GROUP: Script = v2Script(`
setOwn(groupOf(ARGV[2]), ARGV[3], ARGV[4] ~= '' and cjson.decode(ARGV[4]) or nil)
if ARGV[3] == 'limits' then fitWindow(groupOf(ARGV[2])) end
save()`);

/** ARGV: channel, then a group and a window for each token */
export const RETURN_TOKENS: Script = v2Script(`
for i = 2, #ARGV, 2 do
  local group = groupOf(ARGV[i])
  if group.taken > 0 and math.ceil(group.windowEnd) == tonumber(ARGV[i + 1]) then
    touch(group).taken = group.taken - 1
  end
end
save()`);

/**
 * One step of purging a group: some of its waiting messages, or else one page of those that are held.
 * ARGV:   channel, the group, a cursor in `held`
 * Result: the next cursor, or false when it is done
 */
export const PURGE_GROUP: Script = v2Script(`
local group, left = groupOf(ARGV[2]), 500
for _, lane in ipairs({0, 1, 2, 3, 4, DELAYED_LANE}) do
  for _, member in ipairs(firstInLane(group.name, lane, left)) do
    if not removePlaced(idIn(member, group.name)) then redis.call('ZREM', lanes, member) end
    left = left - 1
  end
end
local cursor = ARGV[3]
if left > 0 then
  local page = group.running > 0 and redis.call('HSCAN', placed.held, cursor, 'COUNT', 500) or {'0', {}}
  for i = 1, #page[2], 2 do
    local id = page[2][i]
    if string.sub(redis.call('HGET', places, id) or '', 15) == group.name then removePlaced(id) end
  end
  cursor = page[1] ~= '0' and page[1]
end
save()
return cursor`);
