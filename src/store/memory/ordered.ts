/** Lower comes first, by the first number and then the second. No two items share a rank. */
export type Rank = readonly [number, number];

interface Slot<T> {
  rank: Rank;
  item: T;
}

/** Long enough that there are few runs, and short enough that shifting one costs little. */
const LONGEST_RUN = 512;

/** A set that is kept in order of rank, as a list of short sorted runs. */
export class Ordered<T> {
  readonly #runs: Slot<T>[][] = [];
  readonly #ranks = new Map<T, Rank>();

  get size(): number {
    return this.#ranks.size;
  }

  get first(): Readonly<Slot<T>> | undefined {
    return this.#runs[0]?.[0];
  }

  /** The first item, if its rank is a moment that has come. */
  due(now: number): T | undefined {
    const { first } = this;
    return first && first.rank[0] <= now ? first.item : undefined;
  }

  has(item: T): boolean {
    return this.#ranks.has(item);
  }

  /** Adds the item, or moves it. */
  set(item: T, rank: Rank): void {
    this.delete(item);
    this.#ranks.set(item, rank);
    if (this.#runs.length === 0) this.#runs.push([]);
    const [index, run, offset] = this.#find(rank);
    run.splice(offset, 0, { rank, item });
    if (run.length > LONGEST_RUN) this.#runs.splice(index + 1, 0, run.splice(LONGEST_RUN / 2));
  }

  delete(item: T): void {
    const rank = this.#ranks.get(item);
    if (!rank) return;
    this.#ranks.delete(item);
    const [index, run, offset] = this.#find(rank);
    run.splice(offset, 1);
    if (run.length === 0) this.#runs.splice(index, 1);
  }

  /** In order, from `start` on. The set must not change meanwhile. */
  *from(start: Rank = [-Infinity, 0]): Generator<Readonly<Slot<T>>> {
    if (this.size === 0) return;
    const [first, run, offset] = this.#find(start);
    yield* run.slice(offset);
    for (let index = first + 1; index < this.#runs.length; index++) yield* this.#runs[index] ?? [];
  }

  /** The first `limit` items. */
  items(limit = Infinity): T[] {
    const items: T[] = [];
    for (const { item } of this.from()) {
      if (items.length >= limit) break;
      items.push(item);
    }
    return items;
  }

  /** Where this rank is, or would go. */
  #find(rank: Rank): [index: number, run: Slot<T>[], offset: number] {
    const below = (slot?: Slot<T>): boolean =>
      slot !== undefined && (slot.rank[0] - rank[0] || slot.rank[1] - rank[1]) < 0;
    const index = bisect(this.#runs.length - 1, (at) => below(this.#runs[at]?.at(-1)));
    const run = this.#runs[index] as Slot<T>[];
    return [index, run, bisect(run.length, (at) => below(run[at]))];
  }
}

/** The first index up to `length` that is not `below`. */
function bisect(length: number, below: (index: number) => boolean): number {
  let low = 0;
  for (let high = length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (below(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}
