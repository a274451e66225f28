import type { ListName } from '../shapes.js';

/** The lists of jobs, in the order of the navigation. */
export const LISTS: Record<ListName, { title: string; noun: string; note: string }> = {
  waiting: {
    title: 'Waiting',
    noun: 'waiting jobs',
    note: 'Ready to run. Those of one queue are in the order of their turn.',
  },
  running: { title: 'Running', noun: 'running jobs', note: 'In the hands of a worker.' },
  delayed: {
    title: 'Delayed',
    noun: 'delayed jobs',
    note: 'Waiting for their time, retries among them, soonest first.',
  },
  retries: {
    title: 'Retries',
    noun: 'retries',
    note: 'Failed before and will run again, soonest first.',
  },
  blocked: {
    title: 'Blocked',
    noun: 'blocked jobs',
    note: 'Held back by a parent, a lock or a rate limit.',
  },
  failed: {
    title: 'Failed',
    noun: 'failed jobs',
    note: 'Out of attempts, and kept until you retry or remove them.',
  },
  completed: {
    title: 'Completed',
    noun: 'completed jobs',
    note: 'Newest first, for as long as each is kept.',
  },
  cancelled: {
    title: 'Cancelled',
    noun: 'cancelled jobs',
    note: 'Newest first, for as long as each is kept.',
  },
};

export const LIST_NAMES = Object.keys(LISTS) as ListName[];
