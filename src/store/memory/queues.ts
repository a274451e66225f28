import { hasEnded, type JobState, type QueueCounts } from '../contract/index.js';
import { dueAt, type Entry } from './entry.js';
import { Ordered, type Rank } from './ordered.js';

type Unfinished = 'waiting' | 'delayed' | 'blocked' | 'running';

interface Queue {
  paused: boolean;
  ready: Ordered<Entry>;
  counts: Record<Unfinished, number>;
}

/** Where each job is: in the list of its state and, while it waits, in the line of its queue. */
export class Queues {
  readonly inState: Record<JobState, Ordered<Entry>> = {
    waiting: new Ordered(),
    delayed: new Ordered(),
    blocked: new Ordered(),
    running: new Ordered(),
    completed: new Ordered(),
    failed: new Ordered(),
    cancelled: new Ordered(),
  };
  readonly #queues = new Map<string, Queue>();
  #back = 0;
  #front = 0;

  /** A place behind all that were given before. */
  back(): number {
    return ++this.#back;
  }

  /** Gives up to `count` places ahead of all others, the foremost first. */
  front(count: number): () => number {
    this.#front -= count;
    let next = this.#front;
    return () => next++;
  }

  put(job: Entry, state: JobState, place = this.back()): void {
    this.take(job);
    job.state = state;
    const rank = rankOf(job, place);
    this.inState[state].set(job, rank);
    const queue = this.#open(job.queue);
    if (!hasEnded(state)) queue.counts[state as Unfinished]++;
    if (state === 'waiting') queue.ready.set(job, rank);
  }

  /** Leaves the job nowhere, until it is `put` again. */
  take(job: Entry): void {
    if (!this.inState[job.state].has(job)) return;
    this.inState[job.state].delete(job);
    if (hasEnded(job.state)) return;
    const queue = this.#open(job.queue);
    queue.counts[job.state as Unfinished]--;
    queue.ready.delete(job);
  }

  next(name: string): Entry | undefined {
    const queue = this.#queues.get(name);
    return queue?.paused ? undefined : queue?.ready.first?.item;
  }

  /** The shortest list that has all jobs in this state, or all those of one queue. */
  listOf(state: JobState, queue?: string): Ordered<Entry> {
    if (state !== 'waiting' || queue === undefined) return this.inState[state];
    return this.#queues.get(queue)?.ready ?? new Ordered();
  }

  pause(name: string, paused: boolean): void {
    if (paused || this.#queues.has(name)) this.#open(name).paused = paused;
  }

  drop(name: string): boolean {
    if (Object.values(this.#queues.get(name)?.counts ?? {}).some(Boolean)) return false;
    this.#queues.delete(name);
    return true;
  }

  names(): string[] {
    return [...this.#queues.keys()];
  }

  counts(): QueueCounts[] {
    return this.names()
      .sort()
      .map((name) => {
        const { paused, counts, ready } = this.#open(name);
        return { name, paused, ...counts, oldestAt: ready.first && dueAt(ready.first.item) };
      });
  }

  #open(name: string): Queue {
    let queue = this.#queues.get(name);
    if (!queue) {
      const counts = { waiting: 0, delayed: 0, blocked: 0, running: 0 };
      queue = { paused: false, ready: new Ordered(), counts };
      this.#queues.set(name, queue);
    }
    return queue;
  }
}

function rankOf(job: Entry, place: number): Rank {
  if (job.state === 'waiting') return [-job.priority, place];
  if (job.state === 'delayed') return [dueAt(job), place];
  return [0, hasEnded(job.state) ? -place : place];
}
