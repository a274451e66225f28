import type { Runtime } from '../app/runtime.js';
import {
  type Batch,
  inviteToTail,
  type Sighting,
  TAIL_LIFETIME,
  TAIL_PERIOD,
  tailKey,
} from '../worker/tail.js';

interface Audience {
  following(worker: string): void;
  skipped(worker: string, count: number): void;
}

interface Feed {
  /** The number of the last batch that was read. */
  read: number;
  answered: boolean;
  listedAt: number;
}

/** How often invitations are renewed, and so how soon a new worker is found. */
const INVITE_PERIOD = 1000;

/** The watcher's side of `tail`. Any number may read the same batches. */
export class TailReader {
  readonly #runtime: Runtime;
  readonly #audience: Audience;
  readonly #feeds = new Map<string, Feed>();
  #invitedAt = -Infinity;

  constructor(runtime: Runtime, audience: Audience) {
    this.#runtime = runtime;
    this.#audience = audience;
  }

  /** Asks every worker to report for a while longer, and gives how many there are. */
  async invite(): Promise<number> {
    const { link, values } = this.#runtime;
    const now = performance.now();
    const listed = await link.call((store) => store.workers.list());
    const workers = listed.filter(({ foreign }) => !foreign).map(({ id }) => id);
    const inviting = workers.map(async (worker) => {
      // What a worker reported to an earlier watcher is history.
      const feed = this.#feeds.get(worker) ?? {
        read: Number((await values.get([tailKey(worker)]))[0] ?? 0),
        answered: false,
        listedAt: now,
      };
      this.#feeds.set(worker, { ...feed, listedAt: now });
      await inviteToTail(link, worker);
    });
    await Promise.all(inviting);
    // A worker that has left may still have a last batch on its way.
    for (const [worker, { listedAt }] of this.#feeds) {
      if (now - listedAt > TAIL_LIFETIME) this.#feeds.delete(worker);
    }
    this.#invitedAt = now;
    return workers.length;
  }

  /** What has happened since the last call, oldest first. */
  async read(): Promise<Sighting[]> {
    if (performance.now() - this.#invitedAt > INVITE_PERIOD) await this.invite();
    const feeds = [...this.#feeds];
    if (feeds.length === 0) return [];
    const heads = await this.#runtime.values.get(feeds.map(([worker]) => tailKey(worker)));
    const news = await Promise.all(
      feeds.map(([worker, feed], index) => this.#catchUp(worker, feed, Number(heads[index] ?? 0))),
    );
    return news.flat().sort((a, b) => Date.parse(a.time) - Date.parse(b.time));
  }

  async #catchUp(worker: string, feed: Feed, head: number): Promise<Sighting[]> {
    const count = Math.min(head - feed.read, TAIL_LIFETIME / TAIL_PERIOD);
    if (count <= 0) return [];
    const keys = Array.from({ length: count }, (_, at) => tailKey(worker, head - count + 1 + at));
    const texts = await this.#runtime.values.get(keys);
    if (!feed.answered) this.#audience.following(worker);
    feed.read = head;
    feed.answered = true;
    const batches = texts.flatMap((text) =>
      text === undefined ? [] : [JSON.parse(text) as Batch],
    );
    const skipped = batches.reduce((sum, batch) => sum + batch.skipped, 0);
    if (skipped > 0) this.#audience.skipped(worker, skipped);
    return batches.flatMap(({ sightings }) => sightings.map((seen) => ({ ...seen, worker })));
  }
}
