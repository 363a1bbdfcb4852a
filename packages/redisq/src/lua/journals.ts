import { NEVER } from '@taskq/core/internal';
import { script, type Script } from '../connection/script.ts';
import { EVEN_IF_FULL } from './coordination.ts';
import { CLOCK } from './helpers.ts';

/** The most entries that one change reads. */
const PAGE = 1000;
/** A reply takes no further entries once it has this many bytes. */
const REPLY_BYTES = 8 * 1024 * 1024;

// A journal is one hash, whose fields `docs/format.md` lists.
const JOURNAL = `
local dueKey, openKey = KEYS[1], KEYS[2]
local now = math.floor(clock())
local values, reply, replySize = ARGV[2], {}, 0
local RUN, STATE, HOLDER, HELD_UNTIL, SIZE, BYTES, QUIET_FROM = 1, 2, 3, 4, 5, 6, 7

local function slice(start, size) return string.sub(values, start, start + size - 1) end

local function has(list, wanted)
  for _, item in ipairs(list) do if item == wanted then return true end end
  return false
end

-- Returns the size of the value.
local function give(value)
  if not value then return 0 end
  reply[#reply + 1] = value
  replySize = replySize + #value
  return #value
end

local function meets(head, c)
  local isFree = head[STATE] == 'active' and head[HELD_UNTIL] <= now
  return (not c.if_run or string.sub(head[RUN], 1, #c.if_run) == c.if_run)
    and (not c.if_states or has(c.if_states, head[STATE]))
    and (not c.if_holder or c.if_holder == head[HOLDER])
    and (not c.if_free_for or isFree or has(c.if_free_for, head[HOLDER]))
    and (not c.if_quiet_from or head[QUIET_FROM] <= c.if_quiet_from)
end

local function read(key, head, from)
  local entries, bytes = {}, replySize
  local last = math.min(head[SIZE], from + ${PAGE}) - 1
  local step = head[BYTES] < ${REPLY_BYTES} and ${PAGE} or 1
  for first = from, last, step do
    if bytes >= ${REPLY_BYTES} then break end
    local fields = {}
    for index = first, math.min(last, first + step - 1) do fields[#fields + 1] = 'e' .. index end
    for _, value in ipairs(redis.call('HMGET', key, unpack(fields))) do
      entries[#entries + 1] = value
      bytes = bytes + #value
    end
  end
  return entries
end

local function clear(key, head, c)
  local header = not c.header_start and redis.call('HGET', key, 'header')
  local note = not c.note_start and redis.call('HGET', key, 'note')
  local expiresIn = not c.expires_in and redis.call('PTTL', key)
  redis.call('UNLINK', key)
  if header then redis.call('HSET', key, 'header', header) end
  if note then redis.call('HSET', key, 'note', note) end
  if expiresIn then c.expires_in = math.max(expiresIn, ${NEVER}) end
  head[SIZE], head[BYTES], head[QUIET_FROM] = 0, 0, 0
end

-- Returns how many entries are new. Their fields go into \`fields\`.
local function append(key, head, c, fields)
  local count = 0
  for _, entry in ipairs(c.entries) do
    if redis.call('HSETNX', key, 'k' .. entry.key, '') == 1 then
      if #fields > 2000 then
        redis.call('HSET', key, unpack(fields))
        for index = #fields, 1, -1 do fields[index] = nil end
      end
      fields[#fields + 1] = 'e' .. head[SIZE]
      fields[#fields + 1] = slice(entry.start, entry.size)
      head[SIZE], head[BYTES], count = head[SIZE] + 1, head[BYTES] + entry.size, count + 1
      if entry.wakes or (entry.quorum and redis.call('HINCRBY', key, 'q' .. entry.quorum, '1') == entry.quorum_size) then
        head[QUIET_FROM] = head[SIZE]
        if head[STATE] == 'suspended' then
          head[STATE], head[HOLDER], head[HELD_UNTIL] = 'active', entry.key, 0
          c.due_in = c.due_in or c.due_in_if_woken
        end
      end
    end
  end
  return count
end

local function write(key, head, c)
  local wasListed = not c.creates and head[STATE] ~= 'ended'
  local fields = {}
  if c.clears then clear(key, head, c) end
  local appended = c.entries and append(key, head, c, fields) or 0
  head[RUN], head[STATE], head[HOLDER] = c.run or head[RUN], c.state or head[STATE], c.holder or head[HOLDER]
  if c.hold_for then head[HELD_UNTIL] = now + c.hold_for end
  local function put(field, value) fields[#fields + 1] = field; fields[#fields + 1] = value end
  if c.header_start then put('header', slice(c.header_start, c.header_size)) end
  if c.note_start then put('note', slice(c.note_start, c.note_size)) end
  redis.call('HSET', key, 'head', cmsgpack.pack(head), unpack(fields))

  if head[STATE] == 'ended' and wasListed then redis.call('ZREM', openKey, c.id)
  elseif head[STATE] ~= 'ended' and not wasListed then redis.call('ZADD', openKey, '0', c.id) end
  if c.due_in == ${NEVER} then redis.call('ZREM', dueKey, c.id)
  elseif c.due_in then redis.call('ZADD', dueKey, now + c.due_in, c.id) end
  if c.expires_in == ${NEVER} then redis.call('PERSIST', key)
  elseif c.expires_in then redis.call('PEXPIRE', key, string.format('%.0f', c.expires_in)) end
  return appended
end

local function change(key, c)
  local stored = redis.call('HGET', key, 'head')
  if not stored and not c.creates then
    -- It may have expired, or have been evicted.
    redis.call('ZREM', dueKey, c.id)
    redis.call('ZREM', openKey, c.id)
    return false
  end
  local head = stored and cmsgpack.unpack(stored) or {'', 'active', '', 0, 0, 0, 0}
  local applied = not stored or (not c.creates and meets(head, c))
  local entries = applied and c.read_from and c.read_from < head[SIZE] and read(key, head, c.read_from)
  local writes = c.creates or c.clears or c.entries or c.run or c.state or c.holder or c.hold_for
    or c.header_start or c.note_start or c.due_in or c.expires_in
  local appended = applied and writes and write(key, head, c) or 0
  local found = {}
  for index, wanted in ipairs(c.look_for or found) do
    found[index] = head[SIZE] > 0 and redis.call('HEXISTS', key, 'k' .. wanted) == 1
  end
  local answer = {
    applied, appended, head[RUN], head[STATE], head[HOLDER], math.max(0, head[HELD_UNTIL] - now),
    head[SIZE], head[BYTES], found, 0, 0,
  }
  if c.reads_header then
    local both = redis.call('HMGET', key, 'header', 'note')
    answer[10] = give(both[1])
    answer[11] = give(both[2])
  end
  if entries then for _, value in ipairs(entries) do answer[#answer + 1] = give(value) end end
  return answer
end`;

/**
 * KEYS:   the due times, the unfinished ids, and then one journal per change
 * ARGV:   the changes of `encodeChanges` as MessagePack, and their bytes
 * Result: the replies for `decodeReplies` as MessagePack, and their bytes
 */
export const CHANGE_JOURNALS: Script = script(
  CLOCK,
  JOURNAL,
  // A workflow that has begun must be able to end, which is what frees the memory.
  EVEN_IF_FULL,
  `
local answers = {}
for index, c in ipairs(cmsgpack.unpack(ARGV[1])) do answers[index] = change(KEYS[index + 2], c) end
return {cmsgpack.pack(answers), table.concat(reply)}`,
);

/**
 * KEYS:   the due times
 * ARGV:   limit, retryIn
 * Result: the ids, and the ms until the next due time if there is one
 */
export const TAKE_DUE: Script = script(
  CLOCK,
  `
local now = math.floor(clock())
local ids = redis.call('ZRANGEBYSCORE', KEYS[1], '-inf', now, 'LIMIT', 0, ARGV[1])
if #ids > 0 then ${EVEN_IF_FULL} end
for _, id in ipairs(ids) do redis.call('ZADD', KEYS[1], now + ARGV[2], id) end
local next = redis.call('ZRANGE', KEYS[1], 0, 0, 'WITHSCORES')[2]
return {ids, next and math.max(0, next - now)}`,
);

/**
 * KEYS: the unfinished ids
 * ARGV: the id after which to begin, and the count
 */
export const LIST_JOURNALS: Script = script(`
return redis.call('ZRANGEBYLEX', KEYS[1], '(' .. ARGV[1], '+', 'LIMIT', 0, ARGV[2])`);
