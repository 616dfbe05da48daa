/** The operations that write records. */
export const records = `
local refused = refusal()
if refused then return refused end
local member = ARGV[5]

if operation == 'restore' then
  if recovering() == 0 then return {'late'} end
  local asOf, given, deleted, at = tonumber(ARGV[8]), ARGV[10], ARGV[11], 1
  local completeUpTo = tonumber(call('HGET', meta, 'completeUpTo')) or 0
  while at <= #given do
    local record, key, value = {}
    key, record.token, record.version, record.holder, record.owner, value, at = read('>I4c0ddI2c0I2c0I4c0', given, at)
    if record.holder == member or (record.holder == '' and asOf > completeUpTo) then
      local old = load(key)
      if not old or old.version < record.version then store(key, old, record, value) end
    end
  end
  at = 1
  while at <= #deleted do
    local key
    key, at = read('>I4c0', deleted, at)
    local old = load(key)
    if old and old.holder == '' and old.version <= asOf then erase(key, old) end
  end
  if ARGV[9] == '1' and asOf > completeUpTo then call('HSET', meta, 'completeUpTo', digits(asOf)) end
  return {'ok'}
end

if recovering() > 0 then return {'recovering'} end
local number, given = tonumber(ARGV[8]), ARGV[9]
if #given == 0 then return {'ok', position, ''} end

local last = call('HGET', batches, member)
if last then
  local lastNumber = read('>d', last)
  if number < lastNumber then return redis.error_reply('ERR the batch came after a later one') end
  if number == lastNumber then
    -- Written again, so that a WAIT on this connection covers the first attempt too.
    call('HSET', batches, member, last)
    return {'ok', position, string.sub(last, 9)}
  end
end

-- Everything that can fail comes before the first write: Redis does not roll a script back.
local transactions, current, at = {}, {}, 1
while at <= #given do
  local transaction, count = {}
  count, at = read('>I4', given, at)
  for index = 1, count do
    local step = {}
    step.key, step.expect, step.number, step.byHolder, step.byOwner, step.action, step.holder, step.owner, step.value, at =
      read('>I4c0BdI2c0I2c0BI2c0I2c0I4c0', given, at)
    if current[step.key] == nil then current[step.key] = load(step.key) end
    transaction[index] = step
  end
  transactions[#transactions + 1] = transaction
end

local function live(key)
  local record = current[key]
  return record and isMember(record.holder) and record
end

local function meets(record, step)
  local expect = step.expect
  if expect == 0 then return true end
  if expect == 1 or not record then return expect == 1 and not record end
  return expect == 2 or (expect == 3 and record.version == step.number) or (expect == 4 and record.token == step.number)
    or (expect == 5 and record.holder == step.byHolder and record.owner == step.byOwner)
end

local to, changes, outcomes = position, {}, {}
local function transact(transaction)
  for index, step in ipairs(transaction) do
    if not meets(live(step.key), step) then return pack('>BI4', 1, index - 1) end
    if not isMember(step.holder) then return pack('>BI4', 2, index - 1) end
  end
  local version, before = to + 1, #changes
  local outcome = {pack('>BI4d', 0, #transaction, version)}
  for index, step in ipairs(transaction) do
    local key, old, token = step.key, live(step.key), 0
    if step.action == 1 and old then
      erase(key, old)
      current[key] = false
      changes[#changes + 1] = change(DELETE, key, '')
    elseif step.action >= 2 then
      local same = step.action == 2 and old and old.holder == step.holder and old.owner == step.owner
      token = same and old.token or version
      local record = {token = token, version = version, holder = step.holder, owner = step.owner}
      changes[#changes + 1] = change(PUT, key, store(key, current[key], record, step.value))
      current[key] = record
    end
    outcome[index + 1] = pack('>d', token)
  end
  if #changes > before then to = version end
  return table.concat(outcome)
end
for index, transaction in ipairs(transactions) do outcomes[index] = transact(transaction) end

local answer = table.concat(outcomes)
call('HSET', batches, member, pack('>d', number) .. answer)
local entry = #changes > 0 and append(to, table.concat(changes)) or nil
return {'ok', position, answer, entry}
`;
