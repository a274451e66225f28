/** What each folder of src/ may import, beside itself and base/. */
const CORE = ['store', 'codec', 'events', 'cache', 'jobs', 'worker', 'schedule', 'app'];
const MAY_IMPORT = {
  base: [],
  store: [],
  codec: [],
  events: [],
  cache: ['store', 'codec'],
  jobs: ['store/contract', 'store/link', 'codec', 'events', 'cache'],
  schedule: ['store/contract', 'store/link', 'codec', 'events', 'jobs'],
  worker: ['store/contract', 'store/link', 'store/from-url', 'codec', 'events', 'jobs'],
  app: CORE,
  resque: CORE,
  telemetry: CORE,
  testing: CORE,
  dashboard: [...CORE, 'telemetry'],
  cli: [...CORE, 'telemetry', 'dashboard', 'resque'],
};

module.exports = {
  forbidden: [
    { name: 'no-circle', severity: 'error', from: {}, to: { circular: true } },
    ...Object.entries(MAY_IMPORT).map(([folder, others]) => ({
      name: `layer-${folder}`,
      severity: 'error',
      from: { path: `^src/${folder}/` },
      to: { path: '^src/', pathNot: `^src/(${['base', folder, ...others].join('|')})[/.]` },
    })),
  ],
  options: { doNotFollow: { path: 'node_modules' }, tsPreCompilationDeps: true },
};
