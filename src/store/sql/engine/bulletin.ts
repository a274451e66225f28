import type { Notice } from '../../contract/index.js';

/** What one transaction has to tell once it has committed, with nothing said twice. */
export class Bulletin {
  readonly ready = new Set<string>();
  readonly calls = new Set<string>();
  readonly ended = new Set<string>();
  #delay = Infinity;

  due(delay: number): void {
    this.#delay = Math.min(this.#delay, Math.max(0, delay));
  }

  notices(): Notice[] {
    const notices: Notice[] = [];
    for (const queue of this.ready) notices.push({ kind: 'ready', queue });
    for (const worker of this.calls) notices.push({ kind: 'call', worker });
    for (const id of this.ended) notices.push({ kind: 'ended', id });
    if (this.#delay < Infinity) notices.push({ kind: 'due', delay: this.#delay });
    return notices;
  }
}
