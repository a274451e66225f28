import type { Remark } from '../store/contract/index.js';
import type { Ending } from './ending.js';
import type { Run, RunOwner } from './run.js';
import { infoOf } from './running-job.js';

/**
 * Tells listeners and callbacks how a run ended. It comes after the store's answer, so that nobody
 * hears of an outcome which was refused. Gives nothing when nobody listens.
 */
export function aftermath(
  owner: RunOwner,
  run: Run,
  remark: Remark['kind'] | undefined,
): Promise<void> | undefined {
  const ending = run.ending as Ending;
  const isPlain = !remark && !ending.error && run.claim.lock !== 'busy';
  if (isPlain && !owner.host.emitter.has('completed')) return undefined;
  return announce(owner, run, ending, remark);
}

async function announce(
  { host, worker }: RunOwner,
  { claim, type, attempt, duration }: Run,
  { outcome, error, result }: Ending,
  remark: Remark['kind'] | undefined,
): Promise<void> {
  const { emitter } = host;
  const context = attempt?.job;
  const job = context ? infoOf(context) : host.registry.describe(claim);
  const about = { job, worker };
  if (remark === 'cancelled') return;
  if (remark === 'stale') {
    const message = "The job's outcome was refused, because this worker no longer held it.";
    return host.logger.warn({ jobId: claim.id, job: claim.name }, message);
  }
  const onLock =
    claim.lock === 'busy' ? type?.exclusive?.onBusy : remark && type?.exclusive?.onExpired;
  if (context && onLock) await emitter.callEach([onLock], [context.args, context], about);
  if (outcome.kind === 'complete')
    await emitter.emit('completed', { job, worker, result, duration });
  if (!error) return;
  await emitter.emit('attemptFailed', { ...about, error });
  const retried = outcome.kind === 'retry';
  if (context && type?.retry) {
    const callbacks = retried ? type.retry.onRetry : type.retry.onGiveUp;
    await emitter.callEach(callbacks, [error, context.args, context], about);
  }
  if (!retried) return emitter.emit('failed', { ...about, error });
  await emitter.emit('retry', { ...about, error, runAt: new Date(host.now() + outcome.delay) });
}
