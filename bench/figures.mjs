/** What probes report, and how it is headed. */
export const FIGURES = {
  rate: 'jobs/s',
  enqueueRate: 'enqueues/s',
  hitRate: 'hits/s',
  latency: 'median ms',
  worstLatency: '99th percentile ms',
  longestWait: 'longest wait ms',
  claimTime: 'ms a claim',
  bytes: 'bytes a job',
  heap: 'heap MB at the end',
  heapGrowth: 'heap, end over halfway',
  resident: 'peak resident MB',
  slowestPage: 'slowest page ms',
};

export function formatNumber(value) {
  const digits = value >= 1000 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 };
  return value.toLocaleString('en-US', digits);
}
