/**
 * Adding jobs. The request lists runs of jobs that have the same rules, and their payloads are the
 * script's arguments, in order. A run without rules takes a few commands however long it is.
 */
export const batchAdding = `
local function admitPlain(run, refs, offset, refuse)
  local fresh, payloads, size = {}, {}, 0
  for at, ref in ipairs(refs) do
    if (texts[ref] or jobs[ref]) and rules().holderOf(ref) then
      refuse(offset + at, 'same-id', ref)
    else
      size = size + 1
      fresh[size], payloads[size] = ref, ARGV[offset + at + 1]
      texts[ref], jobs[ref] = 'w0,,0,\\n', nil
    end
  end
  if size == 0 then return end
  register(run.queue)
  local before = push('RPUSH', run.queue, run.priority or 0, payloads) - size
  local rest = sub(encode({ state = 'waiting', queue = run.queue, priority = run.priority,
    keep = run.keep, meta = run.meta, enqueuedAt = now }), 3)
  for at, ref in ipairs(fresh) do
    local text = string.format('w%d', before + at) .. rest
    texts[ref], jobs[ref] = text, nil
    write(ref, RECORD, text)
  end
end

-- Answers with a line for each job that was not added: its number, why not, and a ref.
local function admitAll()
  local refusals, offset = {}, 0
  local function refuse(number, kind, ref)
    if kind then refusals[#refusals + 1] = number .. ' ' .. kind .. ' ' .. ref end
  end
  for _, run in ipairs(request.runs) do
    local refs = {}
    for at = 1, run.size do refs[at] = refIn(ARGV[offset + at + 1]) end
    prefetch(refs)
    if run.plain and not resque then
      admitPlain(run, refs, offset, refuse)
    else
      for at, ref in ipairs(refs) do
        refuse(offset + at, rules().admit(run, ref, ARGV[offset + at + 1]))
      end
    end
    offset = offset + run.size
  end
  return concat(refusals, '\\n')
end
`;
