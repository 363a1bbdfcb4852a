// Grouped and prioritised messages are called _placed_. They have keys of their own, which the scripts
// of format 1 never touch. The scripts in this folder work on both kinds. `docs/format.md` has the keys.
// A process of format 1 cannot see that a placed message has an id, so one id may be in both spaces.
import {
  CLOCK,
  ENQUEUE,
  FENCE,
  FORGET,
  KEYS,
  NOTE_LEASE,
  NOTE_SIZE,
  QUEUE_KEYS,
  READ_BODIES,
  SWEEP,
} from '../helpers.ts';

/** Placed messages have these keys a second time, with the same meaning. */
export const SPACE_KEYS = [
  'delayed',
  'held',
  'dead',
  'bodies',
  'deadBodies',
  'lapses',
  'meta',
] as const;

const OTHER_KEYS = [
  'settings',
  'places',
  'lanes',
  'turns',
  'groups',
  'groupNames',
  'groupSettings',
  'groupSettingNames',
  'windows',
  'cancelled',
  'cancelledGroups',
  'deadPlaces',
  'expiring',
  'parked',
  'parkedAt',
  'parkedLines',
  'parkedTurns',
  'unparked',
  'wakeups',
] as const;

/** Starts the name of each key that format 2 has added. */
export const V2 = 'v2:';

/** In the order that the scripts of this folder get them. */
export const ALL_KEYS: readonly string[] = [
  ...QUEUE_KEYS,
  ...[...SPACE_KEYS, ...OTHER_KEYS].map((key) => V2 + key),
];

const spaceKeys = SPACE_KEYS.join(', ');
const lastSpaceKey = QUEUE_KEYS.length + SPACE_KEYS.length;

/** Gives `plain` and `placed`: the keys of each kind of message, and the helpers that work on them. */
export const SPACES: string = `
${KEYS}
local ${OTHER_KEYS.join(', ')} = unpack(KEYS, ${lastSpaceKey + 1}, ${ALL_KEYS.length})
${CLOCK}
local now = clock()

local function openSpace(announcement, ${spaceKeys})
  ${ENQUEUE}
  ${FENCE}
  ${FORGET}
  ${NOTE_LEASE}
  ${NOTE_SIZE}
  ${SWEEP}
  return {
    ${SPACE_KEYS.map((key) => `${key} = ${key}`).join(', ')},
    enqueue = enqueue, due = due, schedule = schedule, fence = fence, forget = forget,
    noteLease = noteLease, noteSize = noteSize, sweepIfDue = sweepIfDue,
  }
end
local plain = openSpace('', ${spaceKeys})
local placed = openSpace('0', unpack(KEYS, ${QUEUE_KEYS.length + 1}, ${lastSpaceKey}))
${READ_BODIES}

-- The announcement is the best level that may have something new.
local function announce(level)
  redis.pcall('PUBLISH', ARGV[1], level)
end

-- Lua can pass only so many arguments at once.
local function callWith(command, key, items)
  for from = 1, #items, 4000 do redis.call(command, key, unpack(items, from, math.min(from + 3999, #items))) end
end

local function push(list, first, second)
  local size = #list
  list[size + 1], list[size + 2] = first, second
end

local function firstTimeIn(set)
  return tonumber(redis.call('ZRANGE', set, 0, 0, 'WITHSCORES')[2]) or math.huge
end

-- Consumers sleep only until the earliest time that they saw.
local function setTimers(set, scored)
  if #scored == 0 then return end
  local before = firstTimeIn(set)
  callWith('ZADD', set, scored)
  if firstTimeIn(set) < before then announce(0) end
end

-- One counter gives messages their age, and groups their place in a round.
local counter, savedCounter
local function nextNumber()
  if not counter then
    counter = tonumber(redis.call('HGET', placed.meta, 'counter')) or 0
    savedCounter = counter
  end
  counter = counter + 1
  return counter
end

-- While the placed \`meta\` exists, workers reserve with the script that knows of these keys.
local function saveMeta()
  if redis.call('EXISTS', places, groups, wakeups, unparked) == 0 then
    redis.call('DEL', placed.meta, turns)
  elseif counter ~= savedCounter then
    redis.call('HSET', placed.meta, 'counter', counter)
  else
    redis.call('HSETNX', placed.meta, 'counter', 0)
  end
end`;
