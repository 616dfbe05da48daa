import { FORMAT } from "../format.js";

/** What every operation of the script shares: the namespace's state, the log, leases and records. */
export const prelude = `
local meta, leases, batches, leased, durable, held, departed, log = unpack(KEYS)
local operation, runId, publish, channel = ARGV[1], ARGV[2], ARGV[3], ARGV[4]
local call, pack, read = redis.call, struct.pack, struct.unpack
local FORMAT, LOG_ENTRIES, LOG_BYTES, PUSH_BYTES, SWEEP = ${FORMAT}, 4096, 8388608, 1048576, 1000
local PUT, DELETE, UP, DOWN = 0, 1, 2, 3

local state = call('HMGET', meta, 'format', 'epoch', 'runId', 'position', 'lease', 'recoveredAt', 'logBytes')
if (tonumber(state[1]) or 0) > FORMAT then error('NEWER_FORMAT ' .. state[1]) end
local epoch, sameServer = state[2] or '', state[3] == runId
local position, lease = tonumber(state[4]) or 0, tonumber(state[5]) or 0
local recoveredAt, logBytes = tonumber(state[6]) or 0, tonumber(state[7]) or 0
local time = call('TIME')
local micros = time[1] * 1000000 + time[2]
local now = math.floor(micros / 1000)

-- Lua's own conversion keeps only 14 digits.
local function digits(number) return string.format('%.0f', number) end
local function recovering() return math.max(0, recoveredAt - now) end
local function change(kind, key, record) return pack('>BI4c0I4c0', kind, #key, key, #record, record) end

local function append(to, changes)
  local entry = pack('>BI2c0dd', FORMAT, #epoch, epoch, position, to) .. changes
  call('ZADD', log, digits(to), entry)
  position, logBytes = to, logBytes + #entry
  local length = call('ZCARD', log)
  while length > LOG_ENTRIES or (length > 1 and logBytes > LOG_BYTES) do
    length, logBytes = length - 1, logBytes - #call('ZPOPMIN', log)[1]
  end
  call('HSET', meta, 'position', digits(position), 'logBytes', digits(logBytes))
  -- A large entry is left to be read, so that it cannot overflow every subscriber's output buffer at once.
  if #entry <= PUSH_BYTES then redis.pcall(publish, channel, entry) end
  return entry
end

-- A member's records are indexed under the position that begins its id.
local function prefixOf(member) return string.match(member, '^%d*') end

-- Its records count as absent from now on, and are swept a few at a time.
local function expel(member)
  if call('ZREM', leases, member) == 0 then return end
  call('HDEL', batches, member)
  call('SADD', departed, prefixOf(member))
  append(position + 1, change(DOWN, member, ''))
end

local function reap()
  for _, member in ipairs(call('ZRANGEBYSCORE', leases, '-inf', digits(now))) do expel(member) end
end

local function sweep()
  local prefix = call('SRANDMEMBER', departed)
  if not prefix then return 0 end
  local found = call('ZRANGEBYLEX', held, '[' .. prefix .. '/', '(' .. prefix .. '0', 'LIMIT', 0, SWEEP)
  if #found > 0 then
    local keys = {}
    for index, item in ipairs(found) do keys[index] = string.sub(item, #prefix + 2) end
    call('HDEL', leased, unpack(keys))
    call('ZREMRANGEBYLEX', held, '[' .. found[1], '[' .. found[#found])
  end
  if #found < SWEEP then call('SREM', departed, prefix) end
  return call('EXISTS', departed)
end

local members = {[''] = true}
local function isMember(id)
  if members[id] == nil then members[id] = call('ZSCORE', leases, id) ~= false end
  return members[id]
end

-- The reason to refuse the session in ARGV[5] to ARGV[7], if there is one.
local function refusal()
  if not sameServer or ARGV[6] ~= epoch or tonumber(ARGV[7]) > position then return {'lost'} end
  reap()
  if not isMember(ARGV[5]) then return {'expired'} end
end

local function load(key)
  local bytes = call('HGET', leased, key) or call('HGET', durable, key)
  if not bytes then return false end
  if (string.byte(bytes) or 0) > FORMAT then error('NEWER_FORMAT ' .. string.byte(bytes)) end
  local sound, _, token, version, holder, owner = pcall(read, '>BddI2c0I2c0', bytes)
  return sound and {token = token, version = version, holder = holder, owner = owner}
end

local function erase(key, record)
  if record.holder == '' then
    call('HDEL', durable, key)
  else
    call('HDEL', leased, key)
    call('ZREM', held, prefixOf(record.holder) .. '/' .. key)
  end
end

local function store(key, old, record, value)
  local holder, owner = record.holder, record.owner
  local moved = not old or old.holder ~= holder
  local bytes = pack('>BddI2c0I2c0', FORMAT, record.token, record.version, #holder, holder, #owner, owner) .. value
  if old and moved then erase(key, old) end
  call('HSET', holder == '' and durable or leased, key, bytes)
  if moved and holder ~= '' then call('ZADD', held, 0, prefixOf(holder) .. '/' .. key) end
  return bytes
end
`;
