import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { ConfigError } from '../base/errors.js';
import { invalid, show, toFlag } from '../base/options.js';
import { hostOf, isLocalName, reply } from '../telemetry/http.js';

/**
 * `true` lets the request in, a `Response` is sent instead (a redirect to your login, say), and
 * anything else is a refusal. Behind the Node handler, `incoming` is your framework's request.
 */
export type Auth = (
  request: Request,
  incoming?: IncomingMessage,
) => boolean | Response | Promise<boolean | Response>;

export interface DashboardOptions {
  /** Decides on each request. `'external'` says that the app around the dashboard guards it. */
  auth?: Auth | 'external';
  /** Asked for by HTTP basic authentication, with any user name; also good as a bearer token. */
  password?: string;
  /** Hides the buttons and refuses every change. */
  readOnly?: boolean;
  /**
   * The names by which it is reached, beside `localhost` and IP addresses: `'jobs.example.com'`,
   * `'*.example.com'` or `'*'`. By default `BACKSHIFT_DASHBOARD_HOSTS`, split at commas.
   */
  allowedHosts?: readonly string[];
}

export const ACCESS_OPTIONS = ['auth', 'password', 'readOnly', 'allowedHosts'];

/** Who may look, and who may change things. Each check gives a refusal, or nothing. */
export class Access {
  readonly readOnly: boolean;
  readonly #auth: Auth | undefined;
  readonly #password: Buffer | undefined;
  readonly #hosts: string[];

  constructor({ auth, password, readOnly = false, allowedHosts }: DashboardOptions, own?: string) {
    if (auth !== undefined && auth !== 'external' && typeof auth !== 'function') {
      // Whatever it is, it may be a secret in the wrong place.
      throw new ConfigError(
        "auth must be a function or 'external'. A password goes in `password`.",
      );
    }
    if (password !== undefined && (typeof password !== 'string' || password === '')) {
      throw new ConfigError('password must be text that is not empty.');
    }
    this.readOnly = toFlag(readOnly, 'readOnly');
    this.#auth = auth === 'external' ? undefined : auth;
    this.#password = password === undefined ? undefined : digest(password);
    this.#hosts = [...toHosts(allowedHosts), ...(own ? [own.toLowerCase()] : [])];
  }

  checkHost(request: Request): Response | undefined {
    const name = hostOf(request);
    const fits = (host: string): boolean =>
      host.startsWith('*') ? name.endsWith(host.slice(1)) : name === host;
    if (isLocalName(name) || this.#hosts.some(fits)) return undefined;
    const remedy = 'If it is yours, add it to `allowedHosts` or BACKSHIFT_DASHBOARD_HOSTS.';
    return reply(403, `The dashboard does not answer to the name ${show(name)}. ${remedy}\n`);
  }

  async checkVisitor(request: Request, incoming?: IncomingMessage): Promise<Response | undefined> {
    if (this.#password && !timingSafeEqual(this.#password, digest(passwordIn(request)))) {
      const challenge = { 'www-authenticate': 'Basic realm="Backshift", charset="UTF-8"' };
      return reply(401, 'The dashboard needs its password.\n', undefined, challenge);
    }
    const verdict = this.#auth ? await this.#auth(request, incoming) : true;
    if (verdict === true) return undefined;
    // Not instanceof: some servers replace the global class.
    const isResponse = typeof (verdict as Response | undefined)?.arrayBuffer === 'function';
    return isResponse ? (verdict as Response) : reply(403, 'You may not see this dashboard.\n');
  }

  checkChange(request: Request): Response | undefined {
    if (this.readOnly) return reply(403, 'This dashboard is read-only.\n');
    if (isSameOrigin(request)) return undefined;
    return reply(403, "A change must come from the dashboard's own page.\n");
  }
}

function toHosts(given: readonly string[] | undefined): string[] {
  const hosts = given ?? process.env.BACKSHIFT_DASHBOARD_HOSTS?.match(/[^,\s]+/g) ?? [];
  if (!Array.isArray(hosts)) throw invalid('allowedHosts', 'a list of names', hosts);
  return hosts.map((host: unknown) => {
    if (typeof host === 'string' && /^(\*|(\*\.)?[\w.-]+)$/.test(host)) return host.toLowerCase();
    throw invalid('An allowed host', "a name such as 'example.com', without scheme or port", host);
  });
}

function isSameOrigin({ headers, url }: Request): boolean {
  const site = headers.get('sec-fetch-site');
  if (site !== null) return site === 'same-origin';
  // Over plain HTTP a browser sends only Origin. A proxy may have replaced Host.
  const origin = headers.get('origin') ?? '';
  const hosts = [headers.get('host') ?? new URL(url).host, headers.get('x-forwarded-host')];
  return URL.canParse(origin) && hosts.includes(new URL(origin).host);
}

function passwordIn({ headers }: Request): string {
  const [, scheme = '', value = ''] =
    /^(\w+) +(.*)$/.exec(headers.get('authorization') ?? '') ?? [];
  if (scheme.toLowerCase() === 'bearer') return value;
  const pair = scheme.toLowerCase() === 'basic' ? Buffer.from(value, 'base64').toString() : '';
  return pair.slice(pair.indexOf(':') + 1);
}

function digest(text: string): Buffer {
  return createHash('sha256').update(text).digest();
}
