import { invalid } from '../base/options.js';
import type { JobFilter, JobPage, JobRecord, PageRequest } from '../store/contract/index.js';
import type { StoreLink } from '../store/link.js';
import type { ListName } from './shapes.js';

/** After so long, a search answers with what it has and a cursor to go on from. */
const PATIENCE = 60;
const STRIDE = 250;

/** A page that is as full as time allows, where a store's own may be short or empty. */
export async function browse(
  link: StoreLink,
  list: ListName,
  filter: JobFilter,
  { limit, cursor }: PageRequest,
): Promise<JobPage> {
  const state = list === 'retries' ? 'delayed' : list;
  const jobs: JobRecord[] = [];
  const deadline = performance.now() + PATIENCE;
  let { skip, from } = readCursor(cursor);
  do {
    const room = limit - jobs.length;
    // No store can pick out retries, so they are sifted here, and a page may end inside a stride.
    const request = { limit: list === 'retries' ? STRIDE : room, cursor: from };
    const page = await link.call((store) => store.inspection.list(state, filter, request));
    const found = list === 'retries' ? page.jobs.filter(isRetry) : page.jobs;
    jobs.push(...found.slice(skip, skip + room));
    if (found.length > skip + room) return { jobs, cursor: `${skip + room}.${from ?? ''}` };
    [skip, from] = [0, page.cursor];
  } while (from !== undefined && jobs.length < limit && performance.now() < deadline);
  return { jobs, cursor: from === undefined ? undefined : `0.${from}` };
}

/** The ids of all retries that match, a stride at a time. */
export async function retryIds(link: StoreLink, filter: JobFilter): Promise<string[][]> {
  const strides: string[][] = [];
  let cursor: string | undefined;
  do {
    const request = { limit: STRIDE, cursor };
    const page = await link.call((store) => store.inspection.list('delayed', filter, request));
    const ids = page.jobs.filter(isRetry).map(({ id }) => id);
    if (ids.length > 0) strides.push(ids);
    cursor = page.cursor;
  } while (cursor !== undefined);
  return strides;
}

function isRetry(job: JobRecord): boolean {
  return job.error !== undefined;
}

function readCursor(cursor = '0.'): { skip: number; from: string | undefined } {
  const [, skip, from] = /^(\d{1,3})\.(.*)$/s.exec(cursor) ?? [];
  if (skip === undefined) throw invalid('cursor', 'the cursor of an earlier page', cursor);
  return { skip: Number(skip), from: from || undefined };
}
