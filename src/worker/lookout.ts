import { sleep } from '../base/timer.js';
import type { WorkerInfo } from '../events/life-cycle.js';
import type { Notice } from '../store/contract/index.js';
import type { WorkerHost } from './host.js';
import type { WorkerSettings } from './options.js';
import type { Outage } from './outage.js';
import { Promoter } from './promoter.js';
import type { QueuePicker } from './queue-picker.js';

interface LookoutOwner {
  readonly host: WorkerHost;
  readonly settings: WorkerSettings;
  readonly picker: QueuePicker;
  readonly outage: Outage;
  readonly info: WorkerInfo;
  wake(): void;
  /** The store may have news for this worker's heartbeat. */
  called(): void;
}

/** A store that can only say "something changed" says it all the time while others are at work. */
const CHANGE_PERIOD = 50;

/** Watches for work on a worker's behalf: by the store's notices, and by polling behind them. */
export class Lookout {
  readonly #owner: LookoutOwner;
  readonly #promoter: Promoter | undefined;
  readonly #stopped = new AbortController();
  #unlisten: (() => void) | undefined;
  #changed: 'no' | 'seen' | 'again' = 'no';

  constructor(owner: LookoutOwner) {
    const { host, settings, outage, info } = owner;
    this.#owner = owner;
    if (settings.scheduler) this.#promoter = new Promoter(host, settings.interval, outage, info);
  }

  async start(): Promise<void> {
    this.#unlisten = await this.#owner.host.link.listen('work', this.#hear);
    await Promise.all([this.#findQueues(), this.#promoter?.step()]);
    void this.#poll();
  }

  stop(): void {
    this.#stopped.abort();
    this.#promoter?.stop();
    this.#unlisten?.();
  }

  /** Whether any job of this worker's queues is due, or running anywhere. */
  async seesWork(): Promise<boolean> {
    const { host, picker } = this.#owner;
    while (await this.#promoter?.step());
    const { queues } = await host.link.call((store) => store.inspection.counts());
    const served = queues.filter(({ name }) => picker.serves(name));
    const ready = served.filter(({ waiting, paused }) => waiting > 0 && !paused);
    for (const { name } of ready) this.#hear({ kind: 'ready', queue: name });
    return ready.length > 0 || served.some(({ running }) => running > 0);
  }

  readonly #hear = (notice: Notice): void => {
    const owner = this.#owner;
    if (notice.kind === 'ready' && owner.picker.notice(notice.queue)) owner.wake();
    else if (notice.kind === 'due') this.#promoter?.within(notice.delay);
    else if (notice.kind === 'call' && notice.worker === owner.info.id) owner.called();
    else if (notice.kind === 'changed') {
      owner.wake();
      void this.#lookAround();
    }
  };

  async #lookAround(): Promise<void> {
    const { signal } = this.#stopped;
    const looking = this.#changed !== 'no';
    this.#changed = 'again';
    if (looking) return;
    while (this.#changed === 'again' && !signal.aborted) {
      this.#changed = 'seen';
      this.#promoter?.within(0);
      await this.#findQueues();
      await sleep(CHANGE_PERIOD, signal);
    }
    this.#changed = 'no';
  }

  async #poll(): Promise<void> {
    const { signal } = this.#stopped;
    for (;;) {
      await sleep(this.#owner.settings.interval, signal);
      if (signal.aborted) return;
      this.#owner.wake();
      await this.#findQueues();
    }
  }

  async #findQueues(): Promise<void> {
    const { host, picker, outage } = this.#owner;
    if (!picker.hasGlobs) return;
    try {
      const list = (): Promise<string[]> => host.link.call((store) => store.jobs.queues());
      if (await picker.refresh(list)) this.#owner.wake();
    } catch (error) {
      if (!this.#stopped.signal.aborted) outage.failed(error);
    }
  }
}
