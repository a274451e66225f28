import type { NewJob, ScheduleRecord } from '../store/contract/index.js';
import type { Missed } from './missed.js';
import type { Timing } from './rhythm.js';

/** How often a scheduler says that it still has its schedules. */
export const RENEWAL = 5000;

/** What the core writes, as JSON, in a schedule's `spec`. The keys are part of the stored format. */
export interface StoredSpec extends Timing {
  missed: Missed;
  /** Ready for a store, so that a process without the code can enqueue it. */
  job: Omit<NewJob, 'id'>;
  /**
   * Stands in for the record's own `since`, which starts again whenever this text differs: with each
   * encryption of the same arguments, and while two releases take turns to declare it.
   */
  since?: number;
}

/** Gives nothing for a record that is damaged, or another program's. */
export function readSpec(record: ScheduleRecord): (StoredSpec & { since: number }) | undefined {
  try {
    const spec = JSON.parse(record.spec) as StoredSpec;
    const { name, queue, args } = spec.job;
    if (![name, queue, args].every((text) => typeof text === 'string')) return undefined;
    return { ...spec, since: spec.since ?? record.since };
  } catch {
    return undefined;
  }
}
