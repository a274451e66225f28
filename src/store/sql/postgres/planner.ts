/**
 * What the planner must do without. Every statement is written for one index, and statistics are mostly
 * out of date on a table that fills and empties all day, so it is left no other way.
 */
export const SWITCHED_OFF = ['enable_seqscan', 'enable_bitmapscan', 'enable_sort', 'jit'];
