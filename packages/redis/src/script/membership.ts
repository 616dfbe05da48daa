/** The operations on leases, and those that only read or tidy. */
export const membership = `
if operation == 'join' then
  local name, instance, wanted, newEpoch = ARGV[5], ARGV[6], tonumber(ARGV[7]), ARGV[8]
  local seenEpoch, seen, resume, replaces, waitWhenEmpty = ARGV[9], tonumber(ARGV[10]), ARGV[11], ARGV[12], ARGV[13]
  if epoch == '' or not sameServer or (seenEpoch == epoch and seen > position) then
    local wait = epoch ~= '' or seenEpoch ~= '' or waitWhenEmpty == '1'
    local completeUpTo = recovering() > 0 and call('HGET', meta, 'completeUpTo') or digits(position)
    recoveredAt = wait and now + math.max(wanted, lease) or 0
    epoch, position, logBytes = newEpoch, math.max(position, micros), 0
    call('HSET', meta, 'format', FORMAT, 'epoch', epoch, 'runId', runId, 'position', digits(position),
      'recoveredAt', digits(recoveredAt), 'completeUpTo', completeUpTo, 'logBytes', 0)
    call('UNLINK', leases, batches, leased, held, departed, log)
  end
  reap()
  if replaces ~= '' then expel(replaces) end
  local present = call('ZRANGE', leases, 0, -1, 'WITHSCORES')
  if #present > 0 and wanted ~= lease then return {'leaseDiffers', lease} end
  local member
  for index = 1, #present, 2 do
    local theirInstance, theirName = string.match(present[index], '^%d+/(%w+)/(.*)$')
    if theirName == name then
      if theirInstance ~= instance then return {'nameTaken', present[index + 1] - now} end
      member = present[index]
    end
  end
  if not member then
    local to = math.max(position, seen) + 1
    member = recovering() > 0 and resume ~= '' and resume or digits(to) .. '/' .. instance .. '/' .. name
    call('HSET', meta, 'lease', wanted)
    append(to, change(UP, member, ''))
  end
  call('ZADD', leases, digits(now + wanted), member)
  return {'joined', member, epoch, recovering()}
end

if operation == 'renew' then
  local refused = refusal()
  if refused then return refused end
  call('ZADD', leases, digits(now + lease), ARGV[5])
  local first = call('ZRANGE', leases, 0, 0, 'WITHSCORES')[2]
  return {'ok', position, recovering(), first - now, call('EXISTS', departed)}
end

if operation == 'leave' then
  if refusal() then return {'ok'} end
  expel(ARGV[5])
  if call('EXISTS', leases) == 0 then
    call('UNLINK', log)
    call('HSET', meta, 'logBytes', 0)
  end
  return {'ok'}
end

if operation == 'sweep' then return {'ok', sweep()} end

if operation == 'head' then return {epoch, position, call('ZRANGE', leases, 0, -1)} end
`;
