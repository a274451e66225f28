/**
 * Adding jobs. The request lists runs of jobs that have the same rules, and their payloads are the
 * script's arguments, in order. A run without rules takes a few commands however long it is.
 */
export const batchAdding = `
local function admitPlain(run, refs, offset, refuse)
  local stems, fields = prefetch(refs)
  local fresh, payloads, size = {}, {}, 0
  for at = 1, #refs do
    local ref = refs[at]
    if (texts[ref] or jobs[ref]) and rules().holderOf(ref) then
      refuse(offset + at, 'same-id', ref)
    else
      size = size + 1
      fresh[size], payloads[size] = at, ARGV[offset + at + 1]
      -- A stand-in, until the job has its place: the id is taken from here on.
      texts[ref], jobs[ref] = 'w0,,0,\\n', nil
    end
  end
  if size == 0 then return end
  local before = push('RPUSH', run.queue, run.priority or 0, payloads) - size
  register(run.queue)
  local rest = sub(encode({ state = 'waiting', queue = run.queue, priority = run.priority,
    keep = run.keep, meta = run.meta, enqueuedAt = now }), #'w0' + 1)
  for number = 1, size do
    local at, text = fresh[number], string.format('w%d', before + number) .. rest
    texts[refs[at]], jobs[refs[at]] = text, nil
    write(stems[at], fields[at], text)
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
    if run.plain and not resque then
      admitPlain(run, refs, offset, refuse)
    else
      prefetch(refs)
      for at, ref in ipairs(refs) do
        refuse(offset + at, rules().admit(run, ref, ARGV[offset + at + 1]))
      end
    end
    offset = offset + run.size
  end
  return concat(refusals, '\\n')
end
`;
