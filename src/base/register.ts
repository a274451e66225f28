/**
 * Values under whole numbers, for those that come and go all the time. Not a Map: one that churns leaves
 * a chain of old tables behind, which keeps every value that it ever had until a full collection.
 */
export class Register<T> {
  readonly #values: Record<number, T> = {};
  #latest = 0;

  /** Gives the value's number, which no other has had or will have. */
  add(value: T): number {
    this.#values[++this.#latest] = value;
    return this.#latest;
  }

  get(number: number): T | undefined {
    return this.#values[number];
  }

  delete(number: number): void {
    delete this.#values[number];
  }

  /** The oldest first. */
  values(): T[] {
    return Object.values(this.#values);
  }
}
