export type { Connection, Store, StoreContext } from '../store/contract/index.js';
export { storeConformance } from './conformance/index.js';
export type { EnqueuedJob, Expected } from './enqueued.js';
export type { JobRun } from './job-run.js';
export { type TestKit, type TestKitOptions, testKit } from './kit.js';
