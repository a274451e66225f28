import type { Admission, NewJob } from '../contract/index.js';
import { type Entry, entryOf, laterTime } from './entry.js';
import { attach } from './parents.js';
import type { Space } from './space.js';

export function admit(space: Space, job: NewJob): Admission {
  if (space.records.holder(job.id)) return { kind: 'same-id', id: job.id };

  const parents: Entry[] = [];
  for (const id of job.parents?.ids ?? []) {
    const parent = space.records.tracked(id);
    if (!parent) return { kind: 'unknown-parent', id };
    parents.push(parent);
  }

  const cached = job.unique?.cache && space.keys.cached(job.unique.key);
  if (cached && cached.freshFor > 0) return { kind: 'cached', id: cached.id };

  const owner = job.unique && space.keys.owner(job.unique.key);
  if (owner) {
    if (!job.unique?.replace || owner.state === 'running')
      return { kind: 'duplicate', id: owner.id };
    replace(space, owner, job);
    return { kind: 'replaced', id: owner.id };
  }

  const child = entryOf(job, space.queues.back(), space.now());
  if (job.parents) {
    const links = parents.map((parent) => {
      const link = { id: parent.id, child };
      attach(link, parent);
      return link;
    });
    child.parents = { links, runAnyway: job.parents.runAnyway };
  }
  space.begin(child);
  return { kind: 'added' };
}

function replace(space: Space, owner: Entry, job: NewJob): void {
  const now = space.now();
  const runAt = laterTime(job, now);
  const sameLock = owner.lock?.key === job.lock?.key && owner.lock?.wait === job.lock?.wait;
  const keepsPlace = space.isDue(owner) && runAt === undefined && sameLock;
  if (!keepsPlace) {
    space.rates.unpark(owner);
    space.unlock(owner);
    owner.runAt = runAt ?? (owner.runAt === undefined ? undefined : now);
  }
  Object.assign(owner, { args: job.args, meta: job.meta, lock: job.lock, rate: job.rate });
  space.keys.take(owner, job.unique?.ttl ?? Infinity);
  if (!keepsPlace) space.advance(owner);
}
