const WIDTH = 24;
const REDRAW_PERIOD = 100;
const CLEAR_LINE = '\r\u001b[K';

/** A bar on standard error, if that is a terminal. */
export class ProgressBar {
  readonly #label: string;
  #drawnAt = -Infinity;

  constructor(label: string) {
    this.#label = label;
  }

  /** `share` is from 0 to 1. */
  draw(share: number, count: number): void {
    const now = performance.now();
    if (!process.stderr.isTTY || now - this.#drawnAt < REDRAW_PERIOD) return;
    this.#drawnAt = now;
    const bar = '#'.repeat(Math.round(share * WIDTH)).padEnd(WIDTH, '-');
    process.stderr.write(
      `${CLEAR_LINE}${this.#label} [${bar}] ${Math.floor(share * 100)}% ${count}`,
    );
  }

  clear(): void {
    if (this.#drawnAt === -Infinity) return;
    this.#drawnAt = -Infinity;
    process.stderr.write(CLEAR_LINE);
  }
}
