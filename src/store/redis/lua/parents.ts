import { parentFailure } from '../../contract/index.js';

/** The error as JSON, cut in two where the parent's id goes. */
function wording(state: 'failed' | 'cancelled'): string {
  const halves = JSON.stringify(parentFailure('<id>', state)).split('<id>');
  return `${state} = { ${halves.map((half) => `[[${half}]]`).join(', ')} }`;
}

/**
 * Dependencies. Both sides are named by `born`, a number that no other job ever has, since an id can
 * be given up and taken again. A child gets a copy of each parent as that ends.
 */
export const parents = `
local PARENT_FAILURES = { ${wording('failed')}, ${wording('cancelled')} }

local function linksOf(child) return own .. 'parents:' .. child.born end
local function dependentsOf(born) return own .. 'dependents:' .. born end

local function copyTo(child, parent)
  local ref, links, result = idOf(parent), linksOf(child), resultOf(parent)
  call('HSET', links, 'state:' .. ref, parent.state, 'record:' .. ref, encode(parent),
    'payload:' .. ref, payloadOf(parent))
  if result then call('HSET', links, 'result:' .. ref, result) end
end

local function attach(child, parent)
  local ref, links = parent.ref, linksOf(child)
  call('HDEL', links, 'state:' .. ref, 'result:' .. ref)
  call('HSET', links, 'born:' .. ref, parent.born)
  if ENDED[parent.state] then return copyTo(child, parent) end
  parent.hasDependents = true
  touch(parent)
  call('ZADD', dependentsOf(parent.born), 'NX', serial(), child.born)
end

local function detach(child)
  if not child.parents then return end
  for _, ref in ipairs(child.parents.refs) do
    local born = call('HGET', linksOf(child), 'born:' .. ref)
    if born then call('ZREM', dependentsOf(born), child.born) end
  end
  call('DEL', linksOf(child))
end

-- Why the child cannot run, if this parent is a reason.
local function failureFrom(child, ref, state)
  if state == 'completed' or child.parents.runAnyway then return end
  local wording = PARENT_FAILURES[state]
  return wording[1] .. ref .. wording[2]
end

-- Counts the parents that have not ended, and gives the first reason why the child cannot run.
local function survey(child)
  local seen, failure = {}, nil
  child.awaiting = nil
  call('HSET', linksOf(child), 'ref', child.ref)
  for _, ref in ipairs(child.parents.refs) do
    local state = call('HGET', linksOf(child), 'state:' .. ref)
    if state then
      failure = failure or failureFrom(child, ref, state)
    elseif not seen[ref] then
      child.awaiting, seen[ref] = (child.awaiting or 0) + 1, true
    end
  end
  return failure
end

-- Gives the dependents of a parent that has just ended. Failed ones get a copy too, for a retry.
local function bequeath(parent)
  local children = {}
  if not parent.hasDependents then return children end
  parent.hasDependents = nil
  for _, born in ipairs(call('ZRANGE', dependentsOf(parent.born), 0, -1)) do
    local ref = call('HGET', own .. 'parents:' .. born, 'ref')
    local child = ref and load(ref)
    if child then
      copyTo(child, parent)
      children[#children + 1] = child
    end
  end
  call('DEL', dependentsOf(parent.born))
  return children
end
`;
