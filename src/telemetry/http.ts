import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { type AddressInfo, isIP } from 'node:net';
import { ConfigError, messageOf } from '../base/errors.js';
import { invalid, toInteger } from '../base/options.js';

export type Responder = (request: Request, incoming?: IncomingMessage) => Promise<Response>;
export type NodeHandler = (request: IncomingMessage, response: ServerResponse) => Promise<void>;

export interface Listening {
  url: string;
  /** Stops listening. The app stays open. */
  close(): Promise<void>;
}

export function reply(
  status: number,
  body: string,
  type = 'text/plain; charset=utf-8',
  headers: Record<string, string> = {},
): Response {
  return new Response(body, {
    status,
    headers: {
      'content-type': type,
      'cache-control': 'no-store',
      'x-content-type-options': 'nosniff',
      'content-security-policy': "default-src 'none'; frame-ancestors 'none'",
      'cross-origin-resource-policy': 'same-origin',
      ...headers,
    },
  });
}

/** No route reads a body, so it works on either side of a framework's body parser. */
export function toNodeHandler(respond: Responder): NodeHandler {
  return async (incoming, outgoing) => {
    const request = toRequest(incoming);
    const response = request ? await respond(request, incoming) : reply(400, 'Bad request.\n');
    // An `auth` hook may give a response whose body was used already.
    const body = Buffer.from(await response.arrayBuffer().catch(() => new ArrayBuffer(0)));
    // A timeout of the host app may have answered meanwhile.
    if (outgoing.headersSent) return;
    outgoing.statusCode = response.status;
    for (const [name, value] of response.headers) {
      if (name === 'set-cookie') outgoing.appendHeader(name, value);
      else outgoing.setHeader(name, value);
    }
    outgoing.end(body);
  };
}

function toRequest({ method, url = '/', headers, socket }: IncomingMessage): Request | undefined {
  const pairs = Object.entries(headers).filter(([name]) => !name.startsWith(':'));
  const scheme = 'encrypted' in socket ? 'https' : 'http';
  try {
    const { origin } = new URL(`${scheme}://${headers.host ?? headers[':authority'] ?? ''}`);
    return new Request(origin + (url.startsWith('/') ? url : `/${url}`), {
      method,
      headers: pairs.map(([name, value]): [string, string] => [name, String(value)]),
    });
  } catch {
    return undefined;
  }
}

export function isLoopback(host: string): boolean {
  return host === 'localhost' || host === '::1' || (isIP(host) === 4 && host.startsWith('127.'));
}

/** The name by which a request addresses us. */
export function hostOf(request: Request): string {
  const host = request.headers.get('host') ?? new URL(request.url).host;
  return host.toLowerCase().replace(/:\d+$/, '');
}

/** Another site can point its own name at this machine, but it cannot own one of these. */
export function isLocalName(name: string): boolean {
  return /(^|\.)localhost$/.test(name) || isIP(name.replace(/^\[(.*)\]$/, '$1')) !== 0;
}

export function toHost(host: unknown = '127.0.0.1'): string {
  if (typeof host === 'string' && host !== '') return host.replace(/^\[(.*)\]$/, '$1');
  throw invalid('host', "an address such as '127.0.0.1' or '0.0.0.0'", host);
}

export async function listen(respond: Responder, host: string, port: number): Promise<Listening> {
  toInteger(port, 'port', 0, 65_535);
  const server = createServer(toNodeHandler(respond));
  try {
    await once(server.listen(port, host), 'listening');
  } catch (cause) {
    const taken = (cause as NodeJS.ErrnoException).code === 'EADDRINUSE';
    const trouble = taken ? 'it is in use' : messageOf(cause);
    const message = `Cannot listen on port ${port} of ${host}: ${trouble}. Choose another.`;
    throw new ConfigError(message, { cause });
  }
  const name = host === '0.0.0.0' || host === '::' ? 'localhost' : host;
  const closed = new Promise<void>((resolve) => server.once('close', resolve));
  return {
    url: `http://${isIP(name) === 6 ? `[${name}]` : name}:${(server.address() as AddressInfo).port}`,
    close() {
      server.close().closeAllConnections();
      return closed;
    },
  };
}
