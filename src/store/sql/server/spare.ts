import type { PooledLink } from './server.js';

/** Long enough for a busy worker to run a batch. */
const KEPT_FOR = 20;

/** Keeps a connection out of its pool for the next call, which saves the pool's timers and promises. */
export class Spare {
  readonly #timer = setTimeout(() => this.release(), KEPT_FOR).unref();
  #link: PooledLink | undefined;

  keep(link: PooledLink): void {
    this.release();
    this.#link = link;
    this.#timer.refresh();
  }

  take(): PooledLink | undefined {
    const link = this.#link;
    this.#link = undefined;
    return link;
  }

  release(): void {
    this.take()?.release();
  }
}
