import type { App } from '../app/app.js';
import { runtimeOf } from '../app/runtime.js';
import { ConfigError } from '../base/errors.js';
import { checkKeys } from '../base/options.js';
import { type NodeHandler, toNodeHandler } from '../telemetry/http.js';
import { ACCESS_OPTIONS, Access, type DashboardOptions } from './access.js';
import { responder } from './responder.js';

/** Both work under any path, whether or not the framework strips it. */
export interface Dashboard {
  /** For Hono, Next.js and whatever else speaks `Request` and `Response`. */
  fetch(this: void, request: Request): Promise<Response>;
  /** For Express, Connect and `node:http`. */
  node: NodeHandler;
}

/** A dashboard to mount in your own server. It needs `auth` or `password`. */
export function createDashboard(app: App, options: DashboardOptions = {}): Dashboard {
  checkKeys(options, ACCESS_OPTIONS, 'the options of createDashboard');
  if (options.auth === undefined && options.password === undefined) {
    throw new ConfigError(
      'Whoever reaches the dashboard can read and delete your jobs. Give it an `auth` function ' +
        "or a `password`, or say auth: 'external' if your app guards its path.",
    );
  }
  const respond = responder(runtimeOf(app), new Access(options));
  return { fetch: (request) => respond(request), node: toNodeHandler(respond) };
}
