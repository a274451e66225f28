import { once } from 'node:events';
import { runtimeOf } from '../../dist/app/runtime.js';
import { createCache } from '../../dist/cache/index.js';
import { createApp } from '../../dist/index.js';
import { inBatches } from '../load.mjs';

export async function open(task) {
  const { url, namespace, concurrency, keep, keys, history = true } = task;
  const isBroker = url.startsWith('amqp:');
  const app = createApp({ store: url, namespace });
  let handler;
  const job = app.job('mail', {
    perform: (args) => handler(args),
    keep,
    exclusive: keys && { key: ({ n }) => n % keys },
  });
  const backlogs = defineBacklogs(app, task);
  // No option turns the history off, so its recorder is taken away.
  if (!history) runtimeOf(app).history.companion = () => undefined;

  function start(options) {
    const queues = isBroker ? ['default'] : ['*', '!unserved'];
    const worker = app.worker({ concurrency, queues, ...options });
    void worker.run();
    const stop = () => worker.stop({ grace: 0 });
    async function hasStored(count) {
      if (!isBroker) return (await app.stats()).processed >= count;
      // A broker keeps no totals. Once the worker has left, what it did not acknowledge is back.
      await worker.stop();
      return (await app.queue('default').size()) === 0;
    }
    return { hasStored, stop };
  }

  return {
    app,
    add: (args, options) => job.enqueue(args, options),
    addMany: (list, options) => job.enqueueMany(list, options),
    addBacklog: (kind, count) => inBatches(count, backlogs[kind]),
    waiting: () => app.queue('default').size(),
    close: () => app.close(),
    work(given) {
      handler = given;
      return start({ maxJobs: task.kind === 'ready' ? task.jobs : undefined });
    },
    workIsolated(onResult) {
      app.events.on('completed', ({ result }) => onResult(result));
      return start({ isolate: true, module: new URL('backshift-isolated.mjs', import.meta.url) });
    },
  };
}

/** Ways to put jobs in the store beside those that are timed, by kind. */
function defineBacklogs(app, { kind }) {
  if (!kind) return {};
  const idle = app.job('idle');
  // The first holds its key, and a worker's slot, to the end. The rest are parked behind it.
  const hog = app.job('hog', {
    perform: (_, { signal }) => once(signal, 'abort'),
    exclusive: { key: () => 'one' },
  });
  const key = ({ n }) => n % 100;
  const guarded = [
    { unique: true },
    { exclusive: { key } },
    { rateLimit: { max: 1, per: '1h', key } },
    { cache: '1h' },
  ].map((rules, index) => app.job(`guarded-${index}`, { queue: 'unserved', ...rules }));
  return {
    ready: (list) => idle.enqueueMany(list),
    delayed: (list) => idle.enqueueMany(list, { delay: '1d' }),
    parked: (list) => hog.enqueueMany(list),
    async guarded(list) {
      const [[parent]] = await Promise.all(guarded.map((job) => job.enqueueMany(list)));
      await idle.enqueueMany(list, { after: [parent] });
    },
  };
}

export function openCache({ url, maxBytes, stale }) {
  const lifetimes = stale ? { fresh: 0, stale: '1h' } : { fresh: '1h' };
  const cache = createCache({ store: url, ...(maxBytes && { maxBytes }), ...lifetimes });
  return {
    fetch: (key, loader) => cache.fetch(key, loader),
    valueOf: (answer) => answer.data,
    close: () => cache.close(),
  };
}
