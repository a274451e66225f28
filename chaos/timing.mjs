// Far shorter than the defaults, so that many leases run out in one run. A busy machine is a fault
// that the ledger knows nothing of, so there a longer lease slows the whole run in proportion.
export const LEASE = Number(process.env.CHAOS_LEASE) || 2000;
export const STORE_TIMEOUT = LEASE / 2;

/** Milliseconds on a clock that all processes of this machine share, and that nobody sets. */
export const now = () => Number(process.hrtime.bigint() / 1000n) / 1000;
