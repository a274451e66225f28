export type Params = Record<string, string | string[] | undefined>;

/** `status` is 0 when the server could not be reached. */
export class Trouble extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

export function toSearch(params: Params = {}): string {
  const pairs = Object.entries(params).flatMap(([name, value = []]) =>
    [value].flat().map((text) => [name, text]),
  );
  return pairs.length > 0 ? `?${new URLSearchParams(pairs)}` : '';
}

export function get<T>(view: string, signal: AbortSignal): Promise<T> {
  return call(view, { signal: AbortSignal.any([signal, AbortSignal.timeout(60_000)]) });
}

/** Gives how many things changed. Long ids go in several requests, as an address is only so long. */
export async function post(action: string, params: Params): Promise<number> {
  const search = toSearch(params);
  const { id } = params;
  if (search.length < 6000 || !Array.isArray(id) || id.length < 2) {
    return call(action + search, { method: 'POST' });
  }
  const first = await post(action, { ...params, id: id.slice(0, id.length >> 1) });
  return first + (await post(action, { ...params, id: id.slice(id.length >> 1) }));
}

async function call<T>(route: string, init: RequestInit): Promise<T> {
  const base = location.origin + location.pathname.replace(/\/$/, '');
  try {
    const response = await fetch(`${base}/-/${route}`, { ...init, redirect: 'manual' });
    if (response.type === 'opaqueredirect') {
      throw new Trouble(401, 'You seem to be signed out. Reload the page to sign in.');
    }
    if (response.ok) return await response.json();
    const isOurs = response.headers.get('content-type')?.startsWith('text/plain');
    const message = isOurs ? await response.text() : `The server answered ${response.status}.`;
    throw new Trouble(response.status, message.trim());
  } catch (error) {
    if (error instanceof Trouble) throw error;
    throw new Trouble(0, "The dashboard's server does not answer. Check that it is running.");
  }
}
