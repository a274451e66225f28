import type { Notice, Topic } from '../contract/index.js';

type Listener = (notice: Notice) => void;

/** Tells listeners once the step is over, so that none sees a job half moved. */
export class Notices {
  readonly #listeners = { work: new Set<Listener>(), results: new Set<Listener>() };
  readonly #pending = new Map<string, Notice>();

  listen(topic: Topic, listener: Listener): () => void {
    const listeners = this.#listeners[topic];
    const own: Listener = (notice) => listener(notice);
    listeners.add(own);
    queueMicrotask(() => listeners.has(own) && own({ kind: 'changed' }));
    return () => void listeners.delete(own);
  }

  ready(queue: string): void {
    this.#send(`ready ${queue}`, { kind: 'ready', queue });
  }

  due(delay: number): void {
    const sooner = this.#pending.get('due');
    if (sooner?.kind === 'due' && sooner.delay <= delay) return;
    this.#send('due', { kind: 'due', delay: Math.max(0, delay) });
  }

  call(worker: string): void {
    this.#send(`call ${worker}`, { kind: 'call', worker });
  }

  ended(id: string): void {
    this.#send(`ended ${id}`, { kind: 'ended', id });
  }

  #send(subject: string, notice: Notice): void {
    if (this.#audience(notice).size === 0) return;
    if (this.#pending.size === 0) queueMicrotask(() => this.#flush());
    this.#pending.set(subject, notice);
  }

  #flush(): void {
    const notices = [...this.#pending.values()];
    this.#pending.clear();
    for (const notice of notices) for (const listener of this.#audience(notice)) listener(notice);
  }

  #audience(notice: Notice): Set<Listener> {
    return this.#listeners[notice.kind === 'ended' ? 'results' : 'work'];
  }
}
