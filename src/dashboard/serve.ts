import type { App } from '../app/app.js';
import { runtimeOf } from '../app/runtime.js';
import { ConfigError } from '../base/errors.js';
import { checkKeys } from '../base/options.js';
import { isLoopback, type Listening, listen, reply, toHost } from '../telemetry/http.js';
import { ACCESS_OPTIONS, Access, type DashboardOptions } from './access.js';
import { responder } from './responder.js';

export interface ServeOptions extends DashboardOptions {
  /** `127.0.0.1` unless given. Any address but loopback needs `password` or `auth`. */
  host?: string;
  /** 5678 unless given; 0 takes a free one. */
  port?: number;
}

const OWN_PATHS = /^\/(|health|metrics|-\/[^/]+)$/;

/** Serves the dashboard on a port of its own. */
export async function serveDashboard(app: App, options: ServeOptions = {}): Promise<Listening> {
  checkKeys(options, ['host', 'port', ...ACCESS_OPTIONS], 'the options of serveDashboard');
  const host = toHost(options.host);
  const access = new Access(options, host);
  if (!isLoopback(host) && options.password === undefined && typeof options.auth !== 'function') {
    throw new ConfigError(
      `On ${host}, other machines could read and delete your jobs. ` +
        'Give the dashboard a password or an `auth` function, or leave it on 127.0.0.1.',
    );
  }
  const respond = responder(runtimeOf(app), access);
  return listen(
    async (request, incoming) =>
      OWN_PATHS.test(new URL(request.url).pathname)
        ? respond(request, incoming)
        : reply(404, 'Not found.\n'),
    host,
    options.port ?? 5678,
  );
}
