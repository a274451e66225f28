export { type MetricsOptions, serveMetrics } from '../telemetry/serve.js';
export type { Auth, DashboardOptions } from './access.js';
export { createDashboard, type Dashboard } from './mount.js';
export { type ServeOptions, serveDashboard } from './serve.js';
