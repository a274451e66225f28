import type { NewJob } from './job.js';

export interface ScheduleDeclaration {
  name: string;
  /** Text that the store only compares. */
  spec: string;
  /** The record expires unless it is declared again within this time. */
  ttl: number;
}

export interface ScheduleRecord {
  name: string;
  spec: string;
  /** When `spec` was first declared, or last became different. */
  since: number;
  /** The latest declaration. */
  seenAt: number;
  /** The latest tick that was dealt with; 0 before the first. It survives a change of `spec`. */
  lastTick: number;
}

export interface Schedules {
  /** Creates or renews records, and gives them in order. */
  declare(schedules: ScheduleDeclaration[]): Promise<ScheduleRecord[]>;
  /** If `lastTick` is still `from`, sets it to `to` and adds the jobs, all in one step. */
  fire(name: string, from: number, to: number, jobs: NewJob[]): Promise<boolean>;
  list(): Promise<ScheduleRecord[]>;
}
