import type { App } from '../app/app.js';
import { runtimeOf } from '../app/runtime.js';
import { checkKeys } from '../base/options.js';
import { hostOf, isLocalName, isLoopback, type Listening, listen, reply, toHost } from './http.js';
import { Observer } from './observer.js';
import { Probes } from './probes.js';

export interface MetricsOptions {
  /** `127.0.0.1` unless given. */
  host?: string;
  port: number;
}

/** Serves `/metrics` and `/health`, and nothing else. Call it before the workers start. */
export async function serveMetrics(app: App, options: MetricsOptions): Promise<Listening> {
  checkKeys(options, ['host', 'port'], 'the options of serveMetrics');
  const runtime = runtimeOf(app);
  const host = toHost(options.host);
  const probes = new Probes(runtime, new Observer(runtime), 'process');
  runtime.history.watched = true;
  const respond = async (request: Request): Promise<Response> => {
    if (isLoopback(host) && !isLocalName(hostOf(request))) return reply(403, 'Unknown host.\n');
    const { pathname } = new URL(request.url);
    if (pathname === '/metrics') return probes.metrics();
    if (pathname === '/health') return probes.health();
    return reply(404, 'Not found. Try /metrics or /health.\n');
  };
  return listen(respond, host, options.port);
}
