import { ATTEMPTS, isDoomed } from './jobs.mjs';

/**
 * Joins the ledger's entries into what the checks ask about:
 *   job    its plan, `offeredAt`, `ack`, `stored`, and its `runs` by their start
 *   run    its `start` entry, with `how` and when it `endedAt`, and whether it was `accepted`
 *   fault  its entry, which lasted `from` one moment `to` another
 */
export function tellStory(entries) {
  const byType = new Map();
  for (const entry of entries) addTo(byType, entry.type, entry);
  const all = (type) => byType.get(type) ?? [];
  const index = (list, key) => new Map(list.map((item) => [item[key], item]));

  const faults = all('fault').map((fault) => ({ ...fault, to: fault.at }));
  const deaths = index(
    faults.filter(({ effects }) => effects.includes('death')),
    'victim',
  );
  const [ends, acks, stored] = [
    index(all('end'), 'run'),
    index(all('ack'), 'ref'),
    index(all('stored'), 'id'),
  ];
  // A worker may die before it hears that its outcome was accepted. The store still shows it.
  const accepted = new Set([...all('accepted'), ...all('stored')].map(({ run }) => run));

  const runsByRef = new Map();
  for (const start of all('start')) {
    const end = ends.get(start.run);
    const endedAt = end?.at ?? deaths.get(start.by)?.from ?? Infinity;
    const run = { ...start, how: end?.how, endedAt, accepted: accepted.has(start.run) };
    addTo(runsByRef, start.ref, run);
  }

  const jobs = all('offer').map((offer) => {
    const runs = runsByRef.get(offer.ref) ?? [];
    const ack = acks.get(offer.ref);
    const id = ack?.id ?? runs[0]?.id;
    // When a run first came to the job's last outcome. The store cannot have ended it before.
    const last = runs.filter((run) => run.how === 'returned' || isLastThrow(run, offer));
    const doneAt = Math.min(...last.map(({ endedAt }) => endedAt));
    return { ...offer, offeredAt: offer.at, id, ack, runs, doneAt, stored: stored.get(id) };
  });
  const originals = jobs.filter(({ id, ack }) => id !== undefined && !ack?.duplicate);
  return { jobs, byId: index(originals, 'id'), faults, all };
}

function isLastThrow({ how, attempt }, plan) {
  return how === 'threw' && isDoomed(plan) && attempt === ATTEMPTS;
}

export function groupBy(list, keyOf) {
  const groups = new Map();
  for (const item of list) addTo(groups, keyOf(item), item);
  return [...groups.values()];
}

function addTo(groups, key, item) {
  if (groups.has(key)) groups.get(key).push(item);
  else groups.set(key, [item]);
}
