// Shorter than the defaults, so that many leases run out in one run.
export const LEASE = 2000;
export const STORE_TIMEOUT = 1000;

/** Milliseconds on a clock that all processes of this machine share, and that nobody sets. */
export const now = () => Number(process.hrtime.bigint() / 1000n) / 1000;
