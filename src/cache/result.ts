export interface CacheResult<T> {
  data: T;
  /** False if the caller waited for a load, its own or a shared one. */
  fromCache: boolean;
  stale: boolean;
  /** When the value stops, or stopped, being fresh. */
  expiresAt: Date;
  /** Milliseconds since `expiresAt`: negative while the value is fresh. */
  staleFor: number;
}
