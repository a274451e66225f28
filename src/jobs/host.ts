import type { Logger } from '../base/logger.js';
import type { Limits } from '../codec/codec.js';
import type { Emitter } from '../events/emitter.js';
import type { StoreLink } from '../store/link.js';
import type { Payloads } from './payloads.js';
import type { Registry } from './registry.js';
import type { ResultWatcher } from './result-watcher.js';

/** What jobs and tickets need of their app. */
export interface JobHost {
  readonly link: StoreLink;
  readonly registry: Registry;
  readonly payloads: Payloads;
  readonly limits: Limits;
  readonly emitter: Emitter;
  readonly logger: Logger;
  readonly results: ResultWatcher;
  /** This process's time, which a test may move. The store's clock decides what is due. */
  now(): number;
}
