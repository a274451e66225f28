/** Adding a job that has rules. */
export const admission = `
local function laterTime(rules)
  local at = rules.at or now + (rules.delay or 0)
  return at > now and at or nil
end

local function replace(owner, rules, payload)
  local runAt, old, new = laterTime(rules), owner.lock or {}, rules.lock or {}
  local isDue = owner.state ~= 'delayed' and dueAt(owner) <= now
  local keepsPlace = isDue and not runAt and old.key == new.key and old.wait == new.wait
  local replaced = splitAtArgs(payloadOf(owner)) .. select(2, splitAtArgs(payload))
  if not keepsPlace then
    take(owner)
    unpark(owner)
    unlock(owner)
    owner.runAt = runAt or (owner.runAt and now)
  elseif owner.state == 'waiting' then
    local list, index, item = locate(owner)
    if item then call('LSET', list, index, replaced) end
    if isAnonymous(owner) then
      call('LREM', twinsOf(owner.payload), 1, owner.ref)
      call('RPUSH', twinsOf(replaced), owner.ref)
    end
  end
  rewrite(owner, replaced)
  owner.meta, owner.lock, owner.rate = rules.meta, rules.lock, rules.rate
  takeKey(owner, rules.unique.ttl)
  if not keepsPlace then advance(owner) end
end

-- Another program may have taken the owner from its list, and so started it.
local function checkOwner(unique)
  local owner = (resque or unique.replace) and ownerOf(unique.key)
  if owner and resque then owner = resque.follow(owner) end
  local isFreeOnceGone = owner and (unique.replace or owner.unique['until'] == 'started')
  if isFreeOnceGone and owner.state == 'waiting' and not select(3, locate(owner)) then
    freeKey(owner)
  end
end

-- Gives nothing for a job that was added, and otherwise why not, and the ref of the job concerned.
local function admit(rules, ref, payload)
  if holderOf(ref) then return 'same-id', ref end
  for _, parent in ipairs(rules.parents and rules.parents.refs or {}) do
    if not tracked(parent) then return 'unknown-parent', parent end
  end

  local unique = rules.unique
  if unique then
    checkOwner(unique)
    if unique.cache then
      local done, freshFor = cached(unique.key)
      if done and freshFor > 0 then return 'cached', done.ref end
    end
    local owner = ownerOf(unique.key)
    if owner and (not unique.replace or owner.state == 'running') then
      return 'duplicate', idOf(owner)
    elseif owner then
      replace(owner, rules, payload)
      return 'replaced', idOf(owner)
    end
  end

  local job = create(ref, {
    queue = rules.queue, priority = rules.priority, keep = rules.keep, meta = rules.meta,
    unique = unique, lock = rules.lock, rate = rules.rate, parents = rules.parents,
    enqueuedAt = now, runAt = laterTime(rules), payload = payload,
  })
  if job.parents then
    for _, parent in ipairs(job.parents.refs) do bornOf(load(parent)) end
  end
  if job.parents or job.lock or job.rate then bornOf(job) end
  if job.parents then
    for _, parent in ipairs(job.parents.refs) do attach(job, load(parent)) end
  end
  begin(job)
end
`;
