import type { JobError, ResqueDialect } from '../../contract/index.js';
import { readPayload } from '../payload.js';
import { ownRef, type Row } from '../rows.js';
import type { Runner } from '../runner.js';
import { jobScript } from '../script.js';
import { linesOf, readIndexed, WINDOW } from '../windows.js';
import { memberOf, partsOf } from './json-text.js';
import { delaying } from './producing.js';
import { delayedItem, spellJob } from './spelling.js';

// The job keeps its record, so its ticket works if a worker of ours takes it after all.
const SHARING = `
local function share(job, front)
  unpark(job)
  unlock(job)
  job.priority, job.lock, job.rate, job.runAt = nil, nil, nil, nil
  put(job, 'waiting', front)
  pushFronts()
end
`;

const HAND_OVER = jobScript(
  [delaying, SHARING],
  `
  evenWhenFull()
  return once(function()
    local moved = 0
    for _, order in ipairs(request.orders) do
      local job = load(order.ref)
      if job and job.state == request.state then
        local isDue = (job.runAt or 0) <= now
        if job.awaiting or not (isDue or order.item) then
          job.error = job.awaiting and request.tooEarly or request.tooOdd
          finish(job, 'failed')
        elseif isDue then
          take(job)
          share(job, request.state == 'blocked')
          moved = moved + 1
        else
          delayItem(order.item, job.runAt)
          discard(job)
          moved = moved + 1
        end
      end
    end
    return tostring(moved)
  end)`,
);

const EMPTY_LEVEL = jobScript(
  [SHARING],
  `
  evenWhenFull()
  return once(function()
    local list, front = listOf(request.queue, request.level), request.level > 0
    local items = call(front and 'RPOP' or 'LPOP', list, request.size) or {}
    for _, item in ipairs(items) do
      local job = waitingIn(list, item) or twinIn(list, item)
      if job then
        job.payload = item
        take(job, true)
        share(job, front)
      else
        push(front and 'LPUSH' or 'RPUSH', request.queue, 0, { item })
      end
    end
    closeIfEmpty(request.queue, request.level)
    return tostring(#items)
  end)`,
);

const refusal = (message: string): string =>
  JSON.stringify({ name: 'HandBackError', code: 'HAND_BACK', message } satisfies JobError);

const REFUSALS = {
  tooEarly: refusal('Resque cannot wait for parent jobs. Retry this job once they have run.'),
  tooOdd: refusal(
    "Resque's scheduler would lose a job with these arguments. Retry it when it is due.",
  ),
};

/**
 * Parked jobs go to the front of their queue, youngest first, and higher priorities in front of them.
 * That keeps the order of each lock's line, whose holder waits on a level of its own.
 */
export async function handBack(runner: Runner, dialect: ResqueDialect, queue?: string) {
  let moved = 0;
  for (const state of ['blocked', 'delayed'] as const) {
    let after: string | undefined;
    do {
      const { rows, last } = await readIndexed(runner, { state, after, size: WINDOW });
      const orders = rows
        .filter((row) => queue === undefined || row.stored?.queue === queue)
        .map((row) => ({
          ref: row.ref,
          item: state === 'delayed' ? itemOf(row, dialect) : undefined,
        }));
      moved += Number(await runner.once(HAND_OVER, { state, orders, ...REFUSALS }));
      after = last;
    } while (after !== undefined);
  }

  const lines = await linesOf(runner, queue);
  const ahead = lines.filter(({ level }) => level > 0).reverse();
  for (const line of [...ahead, ...lines.filter(({ level }) => level < 0)]) {
    for (let left = line.length; left > 0; left -= WINDOW) {
      moved += Number(await runner.once(EMPTY_LEVEL, { ...line, size: Math.min(left, WINDOW) }));
    }
  }
  return moved;
}

/** Nothing, for a job that the dialect's scheduler would crash on. */
function itemOf(row: Row, dialect: ResqueDialect): string | undefined {
  const ref = ownRef(row.ref, row.stored);
  const { name, args, unreadable } = readPayload(row.payload, ref);
  if (unreadable) return undefined;
  const spelt = spellJob({ className: name, args, queue: row.stored?.queue ?? '' }, dialect);
  if (ref === undefined) {
    const text = row.payload.toString();
    spelt.className = memberOf(text, 'class')?.text ?? spelt.className;
    spelt.args = memberOf(text, 'args')?.text ?? '[]';
  }
  const parts = partsOf(spelt.args);
  const suitsPhp = parts.length <= 1 && /^([[{]|null$)/.test(parts[0]?.text ?? 'null');
  return dialect === 'php' && !suitsPhp ? undefined : delayedItem(spelt, dialect);
}
