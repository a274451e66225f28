/**
 * Routes by the end of the path alone, so that it works under any mount point: `…/health`,
 * `…/metrics`, `…/-/VIEW` for the page's data, `…/-/ACTION` for changes, and else the page.
 */
import type { Runtime } from '../app/runtime.js';
import { messageOf } from '../base/errors.js';
import { type Responder, reply } from '../telemetry/http.js';
import { Observer } from '../telemetry/observer.js';
import { Probes } from '../telemetry/probes.js';
import type { Access } from './access.js';
import { ACTIONS } from './actions.js';
import type { Desk, Route } from './desk.js';
import { documentReply } from './document.js';
import { FailureGroups } from './failure-groups.js';
import { Query } from './query.js';
import { VIEWS } from './views.js';

const LONGEST_URL = 12_000;
const JSON_TYPE = 'application/json; charset=utf-8';

const STATUSES = new Map([
  ['LIMIT_EXCEEDED', 400],
  ['INVALID_CONFIG', 400],
  ['NOT_FOUND', 404],
  ['SCHEDULE_NOT_FOUND', 404],
  ['UNSUPPORTED', 501],
  ['STORE_UNAVAILABLE', 503],
  ['STORE_DENIED', 503],
  ['STORE_FULL', 503],
  ['STORE_FORMAT', 503],
  ['STORE_CLOSED', 503],
  ['STORE_FAILED', 503],
  ['DRIVER_MISSING', 503],
]);

export function responder(runtime: Runtime, access: Access): Responder {
  const observer = new Observer(runtime);
  const probes = new Probes(runtime, observer, 'store');
  const failures = new FailureGroups(runtime.link);
  const desk: Desk = { runtime, link: runtime.link, observer, failures, readOnly: access.readOnly };

  const route: Responder = async (request, incoming) => {
    const refusal = access.checkHost(request) ?? checkSize(request);
    if (refusal) return refusal;
    const { pathname, searchParams } = new URL(request.url);
    const reads = request.method === 'GET' || request.method === 'HEAD';
    if (reads && pathname.endsWith('/health')) return probes.health();
    const stranger = await access.checkVisitor(request, incoming);
    if (stranger) return stranger;

    const name = /\/-\/([^/]+)$/.exec(pathname)?.[1];
    const query = new Query(searchParams);
    const action = find(ACTIONS, name);
    if (action) {
      if (request.method !== 'POST') return wrongMethod('POST');
      return access.checkChange(request) ?? answer(action, query).finally(changed);
    }
    if (!reads) return wrongMethod('GET, HEAD');
    if (name === undefined)
      return pathname.endsWith('/metrics') ? probes.metrics() : documentReply();
    const view = find(VIEWS, name);
    return view ? answer(view, query) : reply(404, 'Not found.\n');
  };

  async function answer(handle: Route, query: Query): Promise<Response> {
    try {
      return reply(200, JSON.stringify(await handle(desk, query)), JSON_TYPE);
    } catch (error) {
      const status = STATUSES.get((error as { code?: string } | undefined)?.code ?? '');
      if (status === undefined) throw error;
      return reply(status, `${messageOf(error)}\n`);
    }
  }

  function changed(): void {
    observer.census.forget();
  }

  return (request, incoming) =>
    route(request, incoming).catch((err: unknown) => {
      runtime.logger.error({ err }, 'The dashboard could not answer a request.');
      return reply(500, "The dashboard could not answer. The server's log has the cause.\n");
    });
}

function find(routes: Record<string, Route>, name = ''): Route | undefined {
  return Object.hasOwn(routes, name) ? routes[name] : undefined;
}

function checkSize({ url, headers }: Request): Response | undefined {
  if (url.length > LONGEST_URL) return reply(414, 'The address is too long.\n');
  // A body is never read, so one of unstated length costs nothing.
  const hasBody = Number(headers.get('content-length')) > 0;
  return hasBody ? reply(413, 'The dashboard takes no request body.\n') : undefined;
}

function wrongMethod(allow: string): Response {
  return reply(405, `This address takes ${allow}.\n`, undefined, { allow });
}
