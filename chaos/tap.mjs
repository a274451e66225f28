import { storeFromUrl } from '../dist/store/from-url.js';
import { now } from './timing.mjs';

/**
 * The store at `url`, with a clock on its claims. A job was claimed between `askedAt(id)` and its
 * start, which is how the checks tell which of two claims came first.
 * With `breakRecovery`, no sweep reaches the store, so the jobs of a dead worker stay where they are.
 */
export function tap(url, { breakRecovery }) {
  const store = storeFromUrl(url);
  const firstSent = new WeakMap();
  const asked = new Map();

  async function connect(context) {
    const connection = await store.connect(context);
    const { jobs, workers } = connection;
    const exchange = jobs.exchange.bind(jobs);
    jobs.exchange = async (request) => {
      if (!firstSent.has(request)) firstSent.set(request, now());
      const reply = await exchange(request);
      for (const { id } of reply.claims) asked.set(id, firstSent.get(request));
      return reply;
    };
    if (breakRecovery) workers.sweep = async () => [];
    return connection;
  }

  return { store: { ...store, connect }, askedAt: (id) => asked.get(id) };
}
