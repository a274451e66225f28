/**
 * Keeps a number of worker processes running. It loads no module and opens no store, so nothing that
 * a job does can bring it down, and each new process runs the code that is on disk.
 */
import { formatDuration } from '../../base/duration.js';
import { BackshiftError } from '../../base/errors.js';
import { sleep } from '../../base/timer.js';
import { toSettings } from '../../worker/options.js';
import { Relayed } from '../complaint.js';
import type { GlobalFlags } from '../session.js';
import { counted } from '../terminal/table.js';
import type { Plan, Surroundings } from './run-worker.js';
import { type Departure, occupy } from './slot.js';
import { setTitle } from './titles.js';

const FIRST_BACKOFF = 250;
/** Also how long a process must live for its slot's earlier deaths to be forgotten. */
const LONGEST_BACKOFF = 30_000;

export class Supervisor {
  readonly #flags: GlobalFlags;
  readonly #plan: Plan;
  readonly #around: Surroundings;
  readonly #stopping = new AbortController();
  readonly #started = new Set<number>();
  #count = 1;
  #live = 0;
  #paused = false;
  #failure: Error | undefined;

  constructor(flags: GlobalFlags, plan: Plan, around: Surroundings) {
    this.#flags = flags;
    this.#plan = plan;
    this.#around = around;
    around.controls.listen(({ kind }) => {
      if (kind === 'stop') this.#stopping.abort();
      else if (kind !== 'killJobs') this.#paused = kind === 'pause';
      this.#showTitle();
    });
  }

  /** Resolves when every worker has stopped for good. Rejects if one could not start at all. */
  async keep(count: number): Promise<void> {
    const { logger } = this.#around.log;
    this.#count = count;
    logger.info({ pid: process.pid, count }, 'The supervisor started.');
    await Promise.all(Array.from({ length: count }, (_, slot) => this.#keepFilled(slot)));
    if (this.#failure) throw this.#failure;
    logger.info({ pid: process.pid }, 'The supervisor stopped.');
  }

  /** Stands in for a lone worker that was told to restart, and ends as its successor does. */
  async succeed(): Promise<void> {
    for (;;) {
      const departure = await this.#run(0);
      if (departure.reason === undefined) throw failureOf(departure);
      if (departure.reason !== 'restart' || this.#stopping.signal.aborted) return;
    }
  }

  async #keepFilled(slot: number): Promise<void> {
    const { log, controls } = this.#around;
    const { signal } = this.#stopping;
    for (let deaths = 0; !signal.aborted; ) {
      const startedAt = performance.now();
      const departure = await this.#run(slot);
      const { reason, pid, how, complaint } = departure;
      if (reason === 'stop' || reason === 'empty') return;
      if (reason !== undefined || performance.now() - startedAt > LONGEST_BACKOFF) deaths = 0;
      if (reason !== undefined) continue;
      // What fails from the very start is a mistake in the set-up, which no restart mends.
      if (signal.aborted || !(this.#started.has(slot) || departure.killed)) {
        this.#failure ??= failureOf(departure);
        if (!signal.aborted) controls.stop();
        return;
      }
      const delay = Math.min(FIRST_BACKOFF * 2 ** deaths++, LONGEST_BACKOFF);
      log.logger.error(
        { pid, delay, cause: complaint?.lines[0] },
        `A worker ${how}. Another starts in ${formatDuration(delay)}.`,
      );
      await sleep(delay, signal);
    }
  }

  async #run(slot: number): Promise<Departure> {
    const { log, controls, ready } = this.#around;
    const { metrics, options } = this.#plan;
    // Port 0 asks the system for a free one, in every process.
    const own = metrics && { ...metrics, port: metrics.port && metrics.port + slot };
    const plan = { ...this.#plan, metrics: own };
    this.#live++;
    this.#showTitle();
    const departure = await occupy({
      assignment: {
        kind: 'assign',
        flags: this.#flags,
        plan,
        quiet: log.quiet,
        supervisor: process.pid,
      },
      controls,
      grace: toSettings(options).grace,
      output: log.file,
      ready: () => {
        if (this.#started.add(slot).size === this.#count) ready();
      },
    });
    this.#live--;
    this.#showTitle();
    return departure;
  }

  #showTitle(): void {
    const working = this.#paused ? 'paused, ' : '';
    const state = this.#stopping.signal.aborted ? 'stopping, ' : working;
    setTitle(`supervisor ${state}${counted(this.#live, 'worker')}`);
  }
}

function failureOf({ complaint, pid, how, wasReady }: Departure): Error {
  if (complaint) return new Relayed(complaint);
  const sequel = wasReady
    ? '. Other workers will recover its jobs.'
    : ' as it started. Check the module.';
  return new BackshiftError('WORKER_DIED', `The worker process ${pid} ${how}${sequel}`);
}
