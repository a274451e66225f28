// Leaves so many jobs in the failed list, under ten names.
import assert from 'node:assert/strict';
import { createApp } from '../../dist/index.js';
import { inBatches } from '../load.mjs';

export default async function fillFailed({ url, failed }) {
  const app = createApp({ store: url, logger: { debug() {}, info() {}, warn() {}, error() {} } });
  const perform = ({ to }) => Promise.reject(new Error(`There is no mailbox ${to}.`));
  const jobs = Array.from({ length: 10 }, (_, index) => app.job(`bounce-${index}`, { perform }));
  await inBatches(failed, (list) =>
    Promise.all(list.map((args) => jobs[args.n % jobs.length].enqueue(args))),
  );
  await app.worker({ concurrency: 500, untilEmpty: true }).run();
  assert.equal(await app.failed.count(), failed, 'Not every job is in the failed list.');
  await app.close();
}
