export * from './inspection.js';
export * from './job.js';
export * from './jobs.js';
export * from './key-value.js';
export * from './resque.js';
export * from './schedules.js';
export * from './store.js';
export * from './workers.js';
