import { useEffect, useState } from 'preact/hooks';
import type { JobRow, ListName } from '../shapes.js';
import { type Params, toSearch } from './api.js';

/** The view is named after the `#`, so that the page works under any path. */
export interface Route {
  page: string;
  params: Record<string, string | undefined>;
}

export function href(page: string, params?: Params): string {
  return `#/${page}${toSearch(params)}`;
}

export function listHref(list: ListName, params?: Params): string {
  return href(`jobs/${list}`, params);
}

/** The state and queue let the server find a job that is not tracked. */
export function jobHref({ id, state, queue }: Partial<JobRow>): string {
  return href('job', { id, state, queue });
}

export function go(to: string): void {
  location.hash = to;
}

export function useRoute(): Route {
  const [hash, setHash] = useState(location.hash);
  useEffect(() => {
    const follow = (): void => setHash(location.hash);
    addEventListener('hashchange', follow);
    follow();
    return () => removeEventListener('hashchange', follow);
  }, []);
  const [, page = '', search = ''] = /^#?\/?([^?]*)(.*)$/.exec(hash) ?? [];
  return { page, params: Object.fromEntries(new URLSearchParams(search)) };
}
