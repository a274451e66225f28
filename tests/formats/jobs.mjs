// The app that wrote the samples. Change nothing here that their keys depend on.
export const OPTIONS = {
  namespace: 'sample',
  defaults: { keep: Infinity },
  encryption: { current: 'k1', keys: { k1: '01'.repeat(32) } },
};

export function defineJobs(app, perform) {
  return {
    plain: app.job('plain', { perform }),
    retried: app.job('retried', { perform, retry: { delay: Infinity } }),
    cached: app.job('cached', { perform, cache: Infinity }),
    unique: app.job('unique', { perform, unique: true }),
    locked: app.job('locked', { perform, exclusive: { key: 'one' } }),
    metered: app.job('metered', { perform, rateLimit: { max: 1, per: Infinity } }),
  };
}
