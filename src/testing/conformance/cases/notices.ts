import { isDeepStrictEqual } from 'node:util';
import type { Notice } from '../../../store/contract/index.js';
import { same } from '../checks.js';
import { forEachEnding } from '../endings.js';
import { HOUR, until } from '../patience.js';
import type { Cases } from '../trial.js';

/** Waits for the notice, or for `changed`, which may stand for any. Then empties the list. */
async function hears(heard: Notice[], wanted: Notice | { kind: 'due' }): Promise<void> {
  const fits = (notice: Notice): boolean =>
    notice.kind === 'changed' ||
    (notice.kind === 'due' && wanted.kind === 'due' && notice.delay <= HOUR) ||
    isDeepStrictEqual({ ...notice }, wanted);
  await until(`${JSON.stringify(wanted)} is heard`, () => heard.some(fits));
  heard.length = 0;
}

export const notices: Cases = {
  async 'a new job is announced, ready or delayed'(t) {
    const heard = await t.listen('work');
    await t.add({ id: 'a', queue: 'mail: out' });
    await hears(heard, { kind: 'ready', queue: 'mail: out' });
    await t.add({ id: 'b', delay: HOUR });
    await hears(heard, { kind: 'due' });
  },

  async 'a job that gets a lock is announced'(t) {
    const lock = { key: 'k', limit: 1, wait: true };
    await t.add({ id: 'a', lock }, { id: 'b', lock, queue: 'other' });
    const heard = await t.listen('work');
    await (await t.worker()).completes('a');
    await hears(heard, { kind: 'ready', queue: 'other' });
  },

  async 'a queue that resumes is announced'(t) {
    await t.store.inspection.pause('q', true);
    await t.add('a');
    const heard = await t.listen('work');
    await t.store.inspection.pause('q', false);
    await hears(heard, { kind: 'ready', queue: 'q' });
  },

  async 'a worker is called for an order and for a cancellation'(t) {
    await t.add('a');
    const worker = await t.worker();
    await worker.take('a');
    const heard = await t.listen('work');
    const call = { kind: 'call', worker: worker.profile.id } as const;
    await t.store.workers.order(call.worker, 'life', 'stop');
    await hears(heard, call);
    await t.store.inspection.cancel('a');
    await hears(heard, call);
  },

  ...forEachEnding(
    (ending) => `a watcher hears when its job ${ending}`,
    async (t, end) => {
      await t.add('a');
      const heard = await t.listen('results');
      await t.store.inspection.get(['a'], { watch: true });
      await end();
      await hears(heard, { kind: 'ended', id: 'a' });
    },
  ),

  async 'a watcher hears when its job is failed by a parent'(t) {
    await t.add('a', { id: 'b', parents: { ids: ['a'], runAnyway: false } });
    const heard = await t.listen('results');
    await t.store.inspection.get(['b'], { watch: true });
    await t.store.inspection.cancel('a');
    await hears(heard, { kind: 'ended', id: 'b' });
  },

  async 'a listener that has stopped hears no more, and others still do'(t) {
    const [stopped, heard]: [Notice[], Notice[]] = [[], []];
    const stop = t.store.listen('work', (notice) => stopped.push(notice));
    t.store.listen('work', (notice) => heard.push(notice));
    await hears(heard, { kind: 'changed' });
    stop();
    stopped.length = 0;
    await t.add('a');
    await hears(heard, { kind: 'ready', queue: 'q' });
    same(stopped, []);
  },
};
