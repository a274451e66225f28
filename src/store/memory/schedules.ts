import type { ScheduleRecord, Schedules } from '../contract/index.js';
import { admit } from './admission.js';
import type { Space } from './space.js';
import type { Steps } from './steps.js';

export function schedulesOf(space: Space): Steps<Schedules> {
  const kept = new Map<string, { record: ScheduleRecord; until: number }>();

  // There are only as many as the code declares, so every call can afford to look at them all.
  const live = (): typeof kept => {
    const now = space.now();
    for (const [name, { until }] of kept) if (until <= now) kept.delete(name);
    return kept;
  };

  return {
    declare(schedules) {
      const records = live();
      const now = space.now();
      return schedules.map(({ name, spec, ttl }) => {
        const old = records.get(name)?.record;
        const since = old?.spec === spec ? old.since : now;
        const record = { name, spec, since, seenAt: now, lastTick: old?.lastTick ?? 0 };
        records.set(name, { record, until: now + ttl });
        return { ...record };
      });
    },

    fire(name, from, to, jobs) {
      const record = live().get(name)?.record;
      if (record?.lastTick !== from) return false;
      record.lastTick = to;
      for (const job of jobs) admit(space, job);
      return true;
    },

    list: () => [...live().values()].map(({ record }) => ({ ...record })),
  };
}
