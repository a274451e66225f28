export type ResqueDialect = 'ruby' | 'php' | 'node';

/** A job for a worker of the other Resque. */
export interface ResqueJob {
  queue: string;
  className: string;
  /** A JSON array. The store spells its strings and numbers as the dialect does. */
  args: string;
  /** Ruby: spell `<`, `>` and `&` as Active Support does. */
  escapeHtml?: boolean;
}

export interface ResquePush extends ResqueJob {
  /** Instead of now: after so many milliseconds, or at this moment. */
  delay?: number;
  at?: number;
  /** PHP: make a status key, whose name starts with `prefix`. */
  track?: boolean;
  prefix?: string;
}

/** The keys of a Resque that shares the Redis. Calls on many jobs go in bounded steps. */
export interface SharedResque {
  readonly dialect: ResqueDialect;
  /** Gives the job's id where it has one: in PHP, unless it is delayed. */
  enqueue(job: ResquePush): Promise<string | undefined>;
  /** Removes waiting jobs of this class with equal `args`, or with any if there are none. */
  dequeue(job: Pick<ResqueJob, 'queue' | 'className'> & { args?: string }): Promise<number>;
  /** Removes the items with exactly this text from Resque's delayed lists. */
  removeDelayed(job: ResqueJob): Promise<number>;
  /**
   * Moves delayed, retrying, prioritised and parked jobs into Resque's keys, and gives their number.
   * One that Resque would run too early or lose goes to the failed list instead, with the reason.
   */
  handBack(queue?: string): Promise<number>;
}
